// Where the points of a tile lie in one image: a polynomial in x and y gives how far each is moved.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** For each axis: 1; u, v; uu, uv, vv; uuu, uuv, uvv, vvv. u and v run from -1 to 1 along the image's longer side. */
const TERMS = 10;
/** The terms of a shift, of an affine map (scale, turn and shear), and of a map with distortion. */
const MODELS = [1, 3, TERMS];
/** What it costs to move each term by a pixel, in square pixels of misfit. It steadies fits to spots in one corner. */
const STIFFNESS = [1e-9, 0.004, 0.004, 0.04, 0.04, 0.04, 0.04, 0.04, 0.04, 0.04];
/** A larger model must explain so many times the variance of a spot's place, for each term that it adds. */
const EVIDENCE = 4;
const LEAST_VARIANCE = 0.01;

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A row of an offsets file. The scales are about the image's centre. */
export type Offset = readonly [shiftX: number, shiftY: number, scaleX: number, scaleY: number];

/** Points of the tile, and where an image shows them. */
export interface Matches {
  readonly x: number[];
  readonly y: number[];
  readonly imageX: number[];
  readonly imageY: number[];
}

export class Transform {
  readonly #centreX: number;
  readonly #centreY: number;
  readonly #unit: number;

  private constructor(
    readonly size: Size,
    /** Those of x, and then those of y, in pixels. */
    private readonly terms: Float64Array,
  ) {
    this.#centreX = size.width / 2;
    this.#centreY = size.height / 2;
    this.#unit = 2 / Math.max(size.width, size.height);
  }

  static fromOffset(size: Size, [shiftX, shiftY, scaleX, scaleY]: Offset = [0, 0, 0, 0]): Transform {
    const transform = new Transform(size, new Float64Array(2 * TERMS));
    transform.terms.set([shiftX, scaleX / transform.#unit]);
    transform.terms.set([shiftY, 0, scaleY / transform.#unit], TERMS);
    return transform;
  }

  /** The shift and scale at the centre. */
  toOffset(): Offset {
    const { terms } = this;
    return [terms[0], terms[TERMS], terms[1] * this.#unit, terms[TERMS + 2] * this.#unit];
  }

  /** Movements are small beside the image, so those of the stage and of a camera simply add. */
  plus(other: Transform, times = 1): Transform {
    return new Transform(
      this.size,
      this.terms.map((term, index) => term + times * other.terms[index]),
    );
  }

  /** Where points of the tile lie in the image: x, and then y, of each. */
  apply(
    x: readonly number[],
    y: readonly number[],
    into = new Float32Array(2 * x.length) as Float32Array,
  ): Float32Array {
    const { terms } = this;
    const centreX = this.#centreX;
    const centreY = this.#centreY;
    const unit = this.#unit;
    for (let point = 0; point < x.length; point++) {
      const u = (x[point] - centreX) * unit;
      const v = (y[point] - centreY) * unit;
      into[2 * point] = x[point] + polynomial(terms, 0, u, v);
      into[2 * point + 1] = y[point] + polynomial(terms, TERMS, u, v);
    }
    return into;
  }

  /** Where points of the image lie in the tile. Two steps back by the error leave a hundredth of a pixel. */
  invert(imageX: readonly number[], imageY: readonly number[]): { x: number[]; y: number[] } {
    const x = imageX.slice();
    const y = imageY.slice();
    const places = new Float32Array(2 * x.length);
    for (let step = 0; step < 2; step++) {
      this.apply(x, y, places);
      for (let point = 0; point < x.length; point++) {
        x[point] -= places[2 * point] - imageX[point];
        y[point] -= places[2 * point + 1] - imageY[point];
      }
    }
    return { x, y };
  }

  /** This transform, corrected by least squares with as many terms as the matches support. */
  fittedTo({ x, y, imageX, imageY }: Matches): Transform {
    const products = new Float64Array(TERMS * TERMS);
    const targets = new Float64Array(2 * TERMS);
    const powers = new Float64Array(TERMS);
    const places = this.apply(x, y);
    let squares = 0;
    for (let match = 0; match < x.length; match++) {
      const errorX = imageX[match] - places[2 * match];
      const errorY = imageY[match] - places[2 * match + 1];
      squares += errorX * errorX + errorY * errorY;
      this.#powers(x[match], y[match], powers);
      for (let row = 0; row < TERMS; row++) {
        targets[2 * row] += powers[row] * errorX;
        targets[2 * row + 1] += powers[row] * errorY;
        for (let column = 0; column <= row; column++) products[row * TERMS + column] += powers[row] * powers[column];
      }
    }
    const fits = MODELS.filter((terms) => terms === 1 || x.length >= 4 * terms).map((terms) => {
      const normal = Matrix.diag(STIFFNESS.slice(0, terms)).apply(function (this: Matrix, row, column) {
        this.set(row, column, this.get(row, column) + products[Math.max(row, column) * TERMS + Math.min(row, column)]);
      });
      const target = Matrix.from1DArray(terms, 2, targets.subarray(0, 2 * terms));
      const change = new CholeskyDecomposition(normal).solve(target);
      return { terms, change, explained: change.dot(target) };
    });
    const largest = fits.at(-1)!;
    const variance = Math.max(LEAST_VARIANCE, (squares - largest.explained) / (2 * (x.length - largest.terms) || 1));
    const merit = ({ terms, explained }: typeof largest): number => explained - 2 * terms * EVIDENCE * variance;
    const { terms, change } = fits.reduce((best, fit) => (merit(fit) > merit(best) ? fit : best));
    return new Transform(
      this.size,
      this.terms.map((term, at) => term + (at % TERMS < terms ? change.get(at % TERMS, Math.floor(at / TERMS)) : 0)),
    );
  }

  #powers(x: number, y: number, into: Float64Array): void {
    into[0] = 1;
    const u = (into[1] = (x - this.#centreX) * this.#unit);
    const v = (into[2] = (y - this.#centreY) * this.#unit);
    into[3] = u * u;
    into[4] = u * v;
    into[5] = v * v;
    for (let term = 6; term < 9; term++) into[term] = u * into[term - 3];
    into[9] = v * v * v;
  }
}

function polynomial(terms: Float64Array, first: number, u: number, v: number): number {
  const withoutU = terms[first] + v * (terms[first + 2] + v * (terms[first + 5] + v * terms[first + 9]));
  const withOneU = terms[first + 1] + v * (terms[first + 4] + v * terms[first + 8]);
  return withoutU + u * (withOneU + u * (terms[first + 3] + v * terms[first + 7] + u * terms[first + 6]));
}
