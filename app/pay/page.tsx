export { PayPage as default } from "@/components/pay/pay-page";

export const metadata = { title: "Pay" };
