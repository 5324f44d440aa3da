declare module 'saxen' {
  type Decode = (text: string) => string;

  /** Throws at XML that is not well formed. */
  export class Parser {
    on(
      event: 'openTag',
      take: (name: string, attributes: () => Record<string, string> | false, decode: Decode) => void,
    ): void;
    on(event: 'closeTag', take: (name: string) => void): void;
    on(event: 'text', take: (text: string, decode: Decode) => void): void;
    parse(xml: string): void;
  }
}
