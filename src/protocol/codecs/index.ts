import { F64Codec } from './f64.js';
import { QuantizedCodec } from './quantized.js';

export const codecs = { f64: F64Codec, quantized: QuantizedCodec };
