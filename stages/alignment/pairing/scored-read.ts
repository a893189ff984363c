export interface ReadText {
  readonly name: string;
  readonly bases: string;
  readonly qualities: string;
}
