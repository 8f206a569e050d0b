export { RequestsPage as default } from "@/components/private/shielded/requests-page";

export const metadata = { title: "Payment requests" };
