export { dcipherRandomness, NoDeploymentError } from "@/lib/protocol/dcipher";
export { type RandomnessProof, randomnessFrom, verifyRandomness } from "@/lib/protocol/randomness";
export { GatewayError } from "../call-gateway";
export {
  getRandomness,
  getRandomnessKey,
  type RandomnessRequest,
  requestRandomness,
  waitForRandomness,
} from "./requests";
