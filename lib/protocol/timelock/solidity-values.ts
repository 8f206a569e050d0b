import {
  type AbiParameterToPrimitiveType,
  bytesToHex,
  decodeAbiParameters,
  encodeAbiParameters,
  hexToBytes,
  parseAbiParameters,
} from "viem";

type ValueOf<Type extends string> = AbiParameterToPrimitiveType<{ type: Type }>;

/** A plaintext that a contract reads with `abi.decode(plaintext, (type))`. */
export function encodeValue<const Type extends string>(type: Type, value: ValueOf<Type>): Uint8Array {
  return encodeValues(type, [value]);
}

export function decodeValue<const Type extends string>(type: Type, plaintext: Uint8Array): ValueOf<Type> {
  return decodeValues(type, plaintext)[0] as ValueOf<Type>;
}

/** For several values or a struct: `encodeValues("uint256, address", [amount, bidder])`. */
export function encodeValues(types: string, values: readonly unknown[]): Uint8Array {
  return hexToBytes(encodeAbiParameters(parseAbiParameters(types), values));
}

export function decodeValues(types: string, plaintext: Uint8Array): readonly unknown[] {
  return decodeAbiParameters(parseAbiParameters(types), bytesToHex(plaintext));
}
