import { AsyncLocalStorage } from "node:async_hooks";
import {
  type Attributes,
  ROOT_CONTEXT,
  type Span,
  SpanStatusCode,
  type Tracer,
  trace,
} from "@opentelemetry/api";

const current = new AsyncLocalStorage<Span>();

/** Never registered globally: Next.js would then trace the pages' URLs, and one of them holds a token. */
let tracer: Tracer | undefined;

/** Sends spans to the collector that the standard OTEL_ variables name, if any. Returns what flushes and ends that. */
export async function startTracing(env: NodeJS.ProcessEnv): Promise<() => Promise<void>> {
  if (!env.OTEL_EXPORTER_OTLP_ENDPOINT && !env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT) return async () => {};
  const [{ BasicTracerProvider, BatchSpanProcessor }, { OTLPTraceExporter }, { resourceFromAttributes }] =
    await Promise.all([
      import("@opentelemetry/sdk-trace-base"),
      import("@opentelemetry/exporter-trace-otlp-http"),
      import("@opentelemetry/resources"),
    ]);
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ "service.name": env.OTEL_SERVICE_NAME ?? "meterlock" }),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  tracer = provider.getTracer("meterlock");
  return () => provider.shutdown().catch(() => {});
}

/** Starts a trace. Names and attributes must hold nothing that a caller wrote. */
export function inTrace<T>(
  name: string,
  attributes: Attributes,
  work: (span?: Span) => Promise<T>,
): Promise<T> {
  return tracer ? within(tracer.startSpan(name, { attributes }, ROOT_CONTEXT), work) : work();
}

/** A step of the request that is being traced. Background work has no trace, and so records nothing. */
export function inSpan<T>(name: string, work: () => Promise<T>): Promise<T> {
  const parent = tracer && current.getStore();
  return tracer && parent?.isRecording()
    ? within(tracer.startSpan(name, {}, trace.setSpan(ROOT_CONTEXT, parent)), work)
    : work();
}

async function within<T>(span: Span, work: (span: Span) => Promise<T>): Promise<T> {
  try {
    return await current.run(span, () => work(span));
  } catch (error) {
    span.setStatus({ code: SpanStatusCode.ERROR, message: error instanceof Error ? error.name : undefined });
    throw error;
  } finally {
    span.end();
  }
}
