//! The vector instructions that are picked at run time.
//!
//! The compiler vectorises the tracker's loops over [`Chunk`]s for whichever set is enabled.
//! That needs plain loops and forced inlining: a helper that stays a call loses the instructions.
//! Only bit masks and products of 64-bit integers have to be spelled out.

use super::int::{LANES, Operands, Update};
use super::rows::Chunk;

pub(super) type Floats = Chunk<f64>;

pub(super) trait Lanes: Copy {
    /// `a x + y`, for values on which it is exact whether or not it is fused.
    #[inline(always)]
    fn multiply_add(self, a: f64, x: &Floats, y: &Floats) -> Floats {
        let mut sum = y.clone();
        for lane in 0..LANES {
            sum.0[lane] = a.mul_add(x.0[lane], y.0[lane]);
        }
        sum
    }

    /// The lanes in which `rate > 0` and `slack ≤ time · rate`, where `slack = own[0] - weight`
    /// and `rate = velocity - own[1]`.
    fn approaching(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8;
}

/// A computation that is compiled once for each instruction set. Its `run` must be inlined.
pub(super) trait Vectorised {
    type Output;
    fn run(self, lanes: impl Lanes) -> Self::Output;
}

/// Runs a computation with the best instructions that this processor has.
pub(super) fn dispatch<V: Vectorised>(computation: V) -> V::Output {
    #[cfg(target_arch = "x86_64")]
    match pulp::Arch::new() {
        pulp::Arch::V4(lanes) => {
            return lanes.vectorize(
                #[inline(always)]
                || computation.run(lanes),
            );
        }
        pulp::Arch::V3(lanes) => {
            return lanes.vectorize(
                #[inline(always)]
                || computation.run(lanes),
            );
        }
        _ => {}
    }
    computation.run(Portable)
}

/// The unit that multiplies 64-bit integers. Only AVX-512 does that better than scalar code.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Unit {
    pub(super) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let pulp::Arch::V4(lanes) = pulp::Arch::new() {
            return Self::Avx512(lanes);
        }
        Self::Scalar
    }

    /// `(a x - b y) >> shift` with wrapping products. The joined bits of the results, each
    /// complemented if it is negative, bound their magnitudes less one.
    #[inline(always)]
    pub(super) fn update_row(
        self,
        &Update([a, b, shift]): &Update<i64>,
        arena: &mut [Chunk<i64>],
        at: Operands,
    ) -> u64 {
        let joined = match self {
            Self::Scalar => {
                let mut joined = 0;
                for k in 0..at.chunks {
                    let (mut x, y) = (arena[at.x + k].0, &arena[at.y + k].0);
                    for (x, y) in x.iter_mut().zip(y) {
                        *x = a.wrapping_mul(*x).wrapping_sub(b.wrapping_mul(*y)) >> shift;
                        joined |= *x ^ (*x >> 63);
                    }
                    arena[at.target + k].0 = x;
                }
                joined
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(lanes) => lanes.vectorize(
                #[inline(always)]
                || {
                    let (f, dq) = (lanes.avx512f, lanes.avx512dq);
                    let (a, b, shift) = (
                        f._mm512_set1_epi64(a),
                        f._mm512_set1_epi64(b),
                        f._mm512_set1_epi64(shift),
                    );
                    let mut joined = f._mm512_setzero_si512();
                    for k in 0..at.chunks {
                        let x = dq._mm512_mullo_epi64(a, pulp::cast(arena[at.x + k].0));
                        let y = dq._mm512_mullo_epi64(b, pulp::cast(arena[at.y + k].0));
                        let result = f._mm512_srav_epi64(f._mm512_sub_epi64(x, y), shift);
                        joined = f._mm512_or_si512(
                            joined,
                            f._mm512_xor_si512(result, f._mm512_srai_epi64::<63>(result)),
                        );
                        arena[at.target + k].0 = pulp::cast(result);
                    }
                    f._mm512_reduce_or_epi64(joined)
                },
            ),
        };
        joined as u64 + 1
    }
}

/// What every processor of the target has: SSE2 on x86-64, and Neon on 64-bit ARM.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn multiply_add(self, a: f64, x: &Floats, y: &Floats) -> Floats {
        let mut sum = y.clone();
        for lane in 0..LANES {
            sum.0[lane] += a * x.0[lane];
        }
        sum
    }

    #[inline(always)]
    fn approaching(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8 {
        (0..LANES).fold(0, |mask, lane| {
            let (slack, rate) = (own[0] - weights.0[lane], velocities.0[lane] - own[1]);
            mask | u8::from((rate > 0.0) & (slack <= time * rate)) << lane
        })
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V4 {
    #[inline(always)]
    fn approaching(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8 {
        let slack = self.sub_f64x8(self.splat_f64x8(own[0]), pulp::cast(weights.0));
        let rate = self.sub_f64x8(pulp::cast(velocities.0), self.splat_f64x8(own[1]));
        let reach = self.mul_f64x8(self.splat_f64x8(time), rate);
        self.cmp_lt_f64x8(self.splat_f64x8(0.0), rate).0 & self.cmp_le_f64x8(slack, reach).0
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn approaching(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8 {
        let halves: [[pulp::f64x4; 2]; 2] = pulp::cast([weights.0, velocities.0]);
        let mut mask = 0;
        for (half, (weights, velocities)) in halves[0].into_iter().zip(halves[1]).enumerate() {
            let slack = self.sub_f64x4(self.splat_f64x4(own[0]), weights);
            let rate = self.sub_f64x4(velocities, self.splat_f64x4(own[1]));
            let reach = self.mul_f64x4(self.splat_f64x4(time), rate);
            let both = self.and_m64x4(
                self.cmp_lt_f64x4(self.splat_f64x4(0.0), rate),
                self.cmp_le_f64x4(slack, reach),
            );
            mask |= (self.avx._mm256_movemask_pd(pulp::cast(both)) as u8) << (4 * half);
        }
        mask
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_portable(lanes: impl Lanes) {
        let mut rng = fastrand::Rng::with_seed(1);
        for time in [f64::INFINITY, 1.0, 0.0, -0.5].repeat(200) {
            let [x, y] =
                [(); 2].map(|()| Chunk(std::array::from_fn(|_| f64::from(rng.i32(-3..4)))));
            assert_eq!(
                lanes.approaching(&x, &y, [1.0, -1.0], time),
                Portable.approaching(&x, &y, [1.0, -1.0], time)
            );
            assert_eq!(lanes.multiply_add(3.0, &x, &y).0, Portable.multiply_add(3.0, &x, &y).0);
        }
    }

    #[test]
    fn every_unit_updates_a_row_alike() {
        for unit in [Unit::Scalar, Unit::detect()] {
            let mut arena =
                [Chunk([4, -8, 0, 12, 16, 0, 0, -400]), Chunk([0, 4, -4, 8, 0, 0, 0, 4])];
            let bound = unit.update_row(
                &Update([3, 5, 2]),
                &mut arena,
                Operands { target: 0, x: 0, y: 1, chunks: 1 },
            );
            assert_eq!(arena[0].0, [3, -11, 5, -1, 12, 0, 0, -305]);
            assert!((305..=512).contains(&bound));
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_masks() {
        let (weights, velocities) = (
            Chunk([0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0]),
            Chunk([1.0, 2.0, 3.0, 0.0, -1.0, 0.0, 0.0, 9.0]),
        );
        assert_eq!(Portable.approaching(&weights, &velocities, [2.0, 0.0], 1.0), 0b1000_0110);
        #[cfg(target_arch = "x86_64")]
        {
            pulp::x86::V3::try_new().into_iter().for_each(agrees_with_portable);
            pulp::x86::V4::try_new().into_iter().for_each(agrees_with_portable);
        }
    }
}
