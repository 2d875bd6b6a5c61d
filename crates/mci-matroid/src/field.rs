//! The fields that represent linear matroids.

use std::fmt::Debug;
use std::hash::Hash;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Mod, ModInverse, ModPow, Reciprocal};
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::ExactFrom;
use malachite::base::num::factorization::traits::IsPrime;
use malachite::{Natural, rational::gaussian_rational::GaussianRational};

use crate::Error;

mod sealed {
    pub trait Sealed {}
}

/// A field with exact arithmetic. The trait is sealed.
pub trait Field: sealed::Sealed + Clone + Debug + Send + Sync + 'static {
    /// A number of the field. Its default is zero.
    type Element: Clone + Debug + Default + Eq + Hash + Send + Sync;

    /// The number 1.
    fn one(&self) -> Self::Element;
    /// `x + y`.
    fn add(&self, x: &Self::Element, y: &Self::Element) -> Self::Element;
    /// `-x`.
    fn neg(&self, x: &Self::Element) -> Self::Element;
    /// `x y`.
    fn mul(&self, x: &Self::Element, y: &Self::Element) -> Self::Element;
    /// `1 / x`, or zero for zero.
    fn inv(&self, x: &Self::Element) -> Self::Element;

    /// Whether `x` is zero.
    #[inline]
    fn is_zero(&self, x: &Self::Element) -> bool {
        *x == Self::Element::default()
    }

    /// The one representation of `x` that the other methods expect.
    #[doc(hidden)]
    fn canonical(&self, x: Self::Element) -> Self::Element {
        x
    }

    /// `x + u y z`, for a unit `u` of the field's choice that makes this quick.
    #[doc(hidden)]
    #[inline]
    fn add_scaled_product(
        &self,
        x: &Self::Element,
        y: &Self::Element,
        z: &Self::Element,
    ) -> Self::Element {
        self.add(x, &self.mul(y, z))
    }

    /// `1 / (u² x)`, for the same unit.
    #[doc(hidden)]
    fn scaled_inverse(&self, x: &Self::Element) -> Self::Element {
        self.inv(x)
    }
}

macro_rules! exact_field {
    ($(#[$doc:meta])* $name:ident, $element:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name;

        impl sealed::Sealed for $name {}

        impl Field for $name {
            type Element = $element;

            fn one(&self) -> $element {
                <$element>::ONE
            }
            fn add(&self, x: &$element, y: &$element) -> $element {
                x + y
            }
            fn neg(&self, x: &$element) -> $element {
                -x
            }
            fn mul(&self, x: &$element, y: &$element) -> $element {
                x * y
            }
            fn inv(&self, x: &$element) -> $element {
                if self.is_zero(x) { x.clone() } else { x.reciprocal() }
            }
        }
    };
}

exact_field!(
    /// The field Q.
    Rationals,
    Rational
);
exact_field!(
    /// The field Q(i), for complex coefficients.
    GaussianRationals,
    GaussianRational
);

/// The integers modulo a prime below 2^62.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrimeField {
    prime: u64,
    /// `1 / prime` modulo 2^64, for Montgomery's product.
    montgomery: u64,
}

impl PrimeField {
    /// The field with `prime` elements.
    ///
    /// # Errors
    /// [`Error::NotPrime`] unless `prime` is a prime below 2^62.
    pub fn new(prime: u64) -> Result<Self, Error> {
        if prime >> 62 != 0 || !prime.is_prime() {
            return Err(Error::NotPrime(prime));
        }
        let inverse = u128::from(prime).mod_inverse(1 << 64).unwrap_or(0);
        Ok(Self { prime, montgomery: inverse as u64 })
    }

    /// The number of elements.
    pub fn prime(&self) -> u64 {
        self.prime
    }

    /// The residue of a rational, unless the prime divides its denominator.
    pub fn reduce(&self, x: &Rational) -> Option<u64> {
        let residue = |n: &Natural| u64::exact_from(&n.mod_op(Natural::from(self.prime)));
        let denominator = residue(x.denominator_ref());
        let magnitude = match denominator {
            0 => return None,
            1 => residue(x.numerator_ref()),
            _ => self.mul(&residue(x.numerator_ref()), &self.inv(&denominator)),
        };
        Some(if *x < 0 { self.neg(&magnitude) } else { magnitude })
    }

    /// A square root of -1, which exists if the prime is 1 modulo 4.
    pub fn imaginary_unit(&self) -> Option<u64> {
        let candidates = if self.prime % 4 == 1 { 2..self.prime } else { 0..0 };
        candidates
            .map(|base| base.mod_pow(self.prime / 4, self.prime))
            .find(|root| self.mul(root, root) == self.prime - 1)
    }
}

impl sealed::Sealed for PrimeField {}

impl Field for PrimeField {
    type Element = u64;

    fn one(&self) -> u64 {
        1
    }
    fn add(&self, x: &u64, y: &u64) -> u64 {
        ((u128::from(*x) + u128::from(*y)) % u128::from(self.prime)) as u64
    }
    fn neg(&self, x: &u64) -> u64 {
        let x = if *x < self.prime { *x } else { x % self.prime };
        if x == 0 { 0 } else { self.prime - x }
    }
    fn mul(&self, x: &u64, y: &u64) -> u64 {
        (u128::from(*x) * u128::from(*y) % u128::from(self.prime)) as u64
    }
    fn inv(&self, x: &u64) -> u64 {
        match x % self.prime {
            0 => 0,
            unit => unit.mod_inverse(self.prime).unwrap_or(0),
        }
    }
    fn canonical(&self, x: u64) -> u64 {
        x % self.prime
    }

    /// Montgomery's product, whose unit is 2^-64. The low words of `y z` and of the multiple agree.
    #[inline(always)]
    fn add_scaled_product(&self, x: &u64, y: &u64, z: &u64) -> u64 {
        if self.prime == 2 {
            return x ^ (y & z);
        }
        let high = |x: u64, y: u64| ((u128::from(x) * u128::from(y)) >> 64) as u64;
        let multiple = y.wrapping_mul(self.montgomery).wrapping_mul(*z);
        let sum = (x + high(*y, *z)).wrapping_sub(high(multiple, self.prime));
        sum.min(sum.wrapping_add(self.prime)).min(sum.wrapping_sub(self.prime))
    }

    fn scaled_inverse(&self, x: &u64) -> u64 {
        let times_unit = |x: &u64| self.add_scaled_product(&0, x, &1);
        self.inv(&times_unit(&times_unit(x)))
    }
}
