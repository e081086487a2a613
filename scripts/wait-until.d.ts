/** package.json's `imports` chooses this module for each platform. */
declare module "#wait-until" {
  export const platformWaitUntil: typeof import("../runtime/tasks/wait-until.js").platformWaitUntil;
}
