export { PrivateFrame as default } from "@/components/private/private-frame";
