import type { Feature } from "@/lib/core/feature";
import { deliverWebhook, forgetDeliveries } from "./deliver";
import { webhookRoutes } from "./routes";

export const webhooks: Feature = { routes: webhookRoutes, tasks: [deliverWebhook, forgetDeliveries] };
