export { AuctionPage as default } from "@/components/auction/auction-page";

export const metadata = { title: "Auction" };
