export { TimelockRequestsPage as default } from "@/components/chain-requests/timelock-requests-page";

export const metadata = { title: "Timelock requests" };
