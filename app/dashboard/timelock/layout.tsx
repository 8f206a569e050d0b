export { TimelockFrame as default } from "@/components/timelock/timelock-frame";
