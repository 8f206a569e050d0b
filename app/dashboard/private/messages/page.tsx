export { MessagesPage as default } from "@/components/private/messages/messages-page";

export const metadata = { title: "Messages" };
