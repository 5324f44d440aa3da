export const jobTasks = {};
