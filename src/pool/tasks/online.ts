export const onlineTasks = {};
