export {
  createTestContext,
  createTestHost,
  type Fired,
  type Logged,
  type Recording,
} from "./testing/test-host.js";
