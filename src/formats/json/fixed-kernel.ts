/** An instance with a memory of its own. That never grows, so views of `buffer` stay valid. */
export function fixedKernel(
  wasmBase64: string,
  pages: number,
): { exports: WebAssembly.Exports; buffer: ArrayBuffer } {
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const module = new WebAssembly.Module(Buffer.from(wasmBase64, 'base64'));
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { exports, buffer: memory.buffer };
}
