import { expect, it, vi } from "vitest";
import { withDefaultRetry, withRetryAdvice } from "../../runtime/contract/catalog/retry.js";
import { backgroundSpec, catalogOf, day, fail, fakeClock, hostWith } from "../support/background.js";

/** The waits between the attempts of one delivery, and its run at the end. */
async function waitsOf(handler, { retry, own, tasks = {} } = {}) {
  const spec = retry
    ? backgroundSpec.replace("durable: true", `$&\n    retry: ${JSON.stringify(retry)}`)
    : backgroundSpec;
  const catalog = await catalogOf(spec);
  const pass = fakeClock("2031-01-01T00:00:00Z");
  const times = [];
  const timed = () => handler(times.push(Date.now()));
  const { host } = await hostWith(
    { "order.paid": own ? withDefaultRetry(timed, own) : timed },
    { catalog, tasks },
  );
  await host.invoke("order.paid", { orderId: "1" });
  await pass(30 * day);
  const [run] = await host.tasks.runs();
  return { waits: times.slice(1).map((time, index) => time - times[index]), run };
}

it.each([
  [{ retry: { attempts: 4, delay: 100, maxDelay: 300 } }, [100, 200, 300]],
  [{ retry: { attempts: 3 }, tasks: { attempts: 9, retryDelay: 50 } }, [50, 100]],
  [{ retry: { attempts: 2, delay: day } }, [day]],
  [{ own: { attempts: 3, delay: 70 } }, [70, 140]],
  [{ own: { attempts: 9, delay: 70 }, tasks: { attempts: 2 } }, [70]],
  [{ own: { attempts: 3, delay: 70 }, retry: { delay: 10 } }, [10, 20]],
])("under %j, a failing delivery waits %j ms and is then given up", async (options, waits) => {
  expect(await waitsOf(() => fail(), options)).toMatchObject({ waits, run: { status: "failed" } });
});

it("shortens a wait by its share of jitter", async () => {
  const random = vi.spyOn(Math, "random").mockReturnValue(0.5);
  const { waits } = await waitsOf(() => fail(), { own: { attempts: 3, jitter: 0.2 } });
  random.mockRestore();
  expect(waits).toEqual([900, 1800]);
});

it.each([
  [{ retry: false }, [], { status: "failed", attempts: 1 }],
  [{ retry: true, after: 1500 }, [1500, 2000], { status: "failed", attempts: 3 }],
  [{ retry: true, after: 20, untried: true }, [20, 20, 20, 20], { status: "succeeded", attempts: 1 }],
])("follows a failure's advice %j", async (advice, waits, run) => {
  const handler = (call) => {
    if (call < 5) throw withRetryAdvice(new Error("busy"), advice);
  };
  expect(await waitsOf(handler, { tasks: { attempts: 3 } })).toMatchObject({ waits, run });
});
