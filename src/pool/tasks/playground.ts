export const playgroundTasks = {};
