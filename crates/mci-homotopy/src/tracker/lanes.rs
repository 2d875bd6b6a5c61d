//! The vector instructions that are picked at run time.
//!
//! The compiler vectorises the tracker's loops over chunks for whichever set is enabled. That needs
//! plain loops and forced inlining: a helper that stays a call loses the instructions. Only bit
//! masks have to be spelled out.

use std::array::from_fn;

use super::int::LANES;

pub(super) type Floats = [f64; LANES];

pub(super) trait Lanes: Copy {
    /// `a x + y`, for values on which it is exact whether or not it is fused.
    #[inline(always)]
    fn multiply_add(self, a: f64, x: &Floats, y: &Floats) -> Floats {
        from_fn(|lane| a.mul_add(x[lane], y[lane]))
    }

    /// The lanes in which `slack < time · rate`, where `slack = own[0] - weight` and
    /// `rate = velocity - own[1]`.
    fn overtaking(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8;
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

/// What every processor of the target has: SSE2 on x86-64, and Neon on 64-bit ARM.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn multiply_add(self, a: f64, x: &Floats, y: &Floats) -> Floats {
        from_fn(|lane| a * x[lane] + y[lane])
    }

    #[inline(always)]
    fn overtaking(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8 {
        (0..LANES).fold(0, |mask, lane| {
            mask | u8::from(own[0] - weights[lane] < time * (velocities[lane] - own[1])) << lane
        })
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V4 {
    #[inline(always)]
    fn overtaking(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8 {
        let slack = self.sub_f64x8(self.splat_f64x8(own[0]), pulp::cast(*weights));
        let rate = self.sub_f64x8(pulp::cast(*velocities), self.splat_f64x8(own[1]));
        self.cmp_lt_f64x8(slack, self.mul_f64x8(self.splat_f64x8(time), rate)).0
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    #[inline(always)]
    fn overtaking(self, weights: &Floats, velocities: &Floats, own: [f64; 2], time: f64) -> u8 {
        let halves: [[pulp::f64x4; 2]; 2] = pulp::cast([*weights, *velocities]);
        let mut mask = 0;
        for (half, (weights, velocities)) in halves[0].into_iter().zip(halves[1]).enumerate() {
            let slack = self.sub_f64x4(self.splat_f64x4(own[0]), weights);
            let rate = self.sub_f64x4(velocities, self.splat_f64x4(own[1]));
            let is_near = self.cmp_lt_f64x4(slack, self.mul_f64x4(self.splat_f64x4(time), rate));
            mask |= (self.avx._mm256_movemask_pd(pulp::cast(is_near)) as u8) << (4 * half);
        }
        mask
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(target_arch = "x86_64")]
    fn agrees_with_portable(lanes: impl Lanes) {
        let mut rng = fastrand::Rng::with_seed(1);
        for time in [1e18, 1.0, 0.0, -0.5].repeat(200) {
            let [x, y] = [(); 2].map(|()| from_fn(|_| f64::from(rng.i32(-3..4))));
            assert_eq!(
                lanes.overtaking(&x, &y, [1.0, -1.0], time),
                Portable.overtaking(&x, &y, [1.0, -1.0], time)
            );
            assert_eq!(lanes.multiply_add(3.0, &x, &y), Portable.multiply_add(3.0, &x, &y));
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_masks() {
        let weights = [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0];
        let velocities = [1.0, 2.0, 3.0, 0.0, -1.0, 0.0, 0.0, 9.0];
        assert_eq!(Portable.overtaking(&weights, &velocities, [2.0, 0.0], 1.5), 0b1000_0110);
        #[cfg(target_arch = "x86_64")]
        {
            pulp::x86::V3::try_new().into_iter().for_each(agrees_with_portable);
            pulp::x86::V4::try_new().into_iter().for_each(agrees_with_portable);
        }
    }
}
