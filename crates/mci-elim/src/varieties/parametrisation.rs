//! Rational maps, as steps that each give one more variable its value.

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::basic::traits::Zero;

use crate::laurent::{Laurent, Monomial, power_of};
use crate::modular::{Prime, Univariate, primes};

/// So many random points may lie on a pole, or random lines miss a slice.
pub(crate) const ATTEMPTS: usize = 100;

#[derive(Clone)]
pub(crate) struct Parametrisation {
    /// The variables that no step defines are the parameters.
    pub(crate) variables: usize,
    pub(crate) steps: Vec<(usize, Laurent)>,
    pub(crate) outputs: Vec<usize>,
}

/// The same modulo a prime.
pub(crate) struct Reduced<'a> {
    map: &'a Parametrisation,
    prime: Prime,
    steps: Vec<(usize, Vec<(&'a Monomial, u64)>)>,
    /// For each output, a parameter that it depends on, and the steps on the way from one to the other.
    controls: Vec<Option<(usize, Vec<usize>)>>,
}

impl Parametrisation {
    /// Solves each equation for a variable that is in none of those still open, if that needs to divide
    /// by monomials only. Then it gives all solutions that have no zero coordinate.
    pub(crate) fn solving(
        variables: usize,
        mut equations: Vec<Laurent>,
        outputs: &[usize],
    ) -> Option<Self> {
        let mut steps = Vec::new();
        equations.retain(|equation| !equation.is_zero());
        while !equations.is_empty() {
            let uses = equations.iter().flat_map(Laurent::variables).counts();
            let candidates = equations.iter().enumerate().flat_map(|(at, equation)| {
                equation
                    .variables()
                    .filter(|variable| uses[variable] == 1)
                    .map(move |variable| (at, variable))
            });
            let (at, step) = candidates
                .sorted_by_key(|(_, variable)| !outputs.contains(variable))
                .find_map(|(at, variable)| {
                    let [slope, rest] = equations[at].linear_in(variable)?;
                    Some((at, (variable, rest.times(&slope.negative_reciprocal()?).ok()?)))
                })?;
            equations.remove(at);
            steps.insert(0, step);
        }
        Some(Self { variables, steps, outputs: outputs.to_vec() })
    }

    pub(crate) fn parameters(&self) -> Vec<usize> {
        (0..self.variables)
            .filter(|variable| self.steps.iter().all(|(own, _)| own != variable))
            .collect()
    }

    pub(crate) fn reduced(&self, prime: Prime) -> Option<Reduced<'_>> {
        let mut steps = Vec::new();
        for (variable, value) in &self.steps {
            steps.push((
                *variable,
                value
                    .0
                    .iter()
                    .map(|(monomial, value)| Some((monomial, prime.rational(value)?)))
                    .collect::<Option<_>>()?,
            ));
        }
        Some(Reduced {
            map: self,
            prime,
            steps,
            controls: self.outputs.iter().map(|output| self.control(*output)).collect(),
        })
    }

    /// Of the parameters that an output depends on, one with a low degree, and the steps between them.
    fn control(&self, output: usize) -> Option<(usize, Vec<usize>)> {
        let mut is_needed = (0..self.variables).map(|variable| variable == output).collect_vec();
        for (variable, value) in self.steps.iter().rev() {
            value.variables().for_each(|used| is_needed[used] |= is_needed[*variable]);
        }
        let way = |parameter: usize| {
            let mut degrees =
                (0..self.variables).map(|variable| i64::from(variable == parameter)).collect_vec();
            for (variable, value) in self.steps.iter().filter(|(variable, _)| is_needed[*variable])
            {
                let span = |used: usize| {
                    Some(value.powers(used)).map_or(0, |(low, high)| {
                        degrees[used].saturating_mul(high.max(0) - low.min(0))
                    })
                };
                degrees[*variable] = value.variables().map(span).fold(0, i64::saturating_add);
            }
            (
                degrees[output],
                parameter,
                self.steps.iter().positions(|(variable, _)| degrees[*variable] > 0).collect(),
            )
        };
        self.parameters()
            .into_iter()
            .filter(|parameter| is_needed[*parameter])
            .map(way)
            .min()
            .map(|(_, parameter, steps)| (parameter, steps))
    }

    /// The values of all variables at a random point modulo a random prime, with their gradients in the
    /// parameters. There are none if a denominator is zero everywhere.
    pub(crate) fn generic_point(
        &self,
        rng: &mut fastrand::Rng,
    ) -> Option<(Prime, Vec<u64>, Vec<Vec<u64>>)> {
        let (map, parameters) =
            (primes(rng).take(ATTEMPTS).find_map(|prime| self.reduced(prime))?, self.parameters());
        let (prime, values) = (map.prime, map.random_point(rng)?);
        let mut gradients = (0..self.variables)
            .map(|variable| parameters.iter().map(|own| u64::from(*own == variable)).collect_vec())
            .collect_vec();
        for (variable, value) in &self.steps {
            for used in value.variables() {
                let slope =
                    value.derivative(used).0.iter().try_fold(0, |sum, (monomial, factor)| {
                        Some(prime.reduce(
                            sum + map.monomial(monomial, &values)? * prime.rational(factor)?,
                        ))
                    })?;
                gradients[*variable] = gradients[*variable]
                    .iter()
                    .zip(&gradients[used])
                    .map(|(sum, inner)| prime.reduce(sum + slope * inner))
                    .collect();
            }
        }
        Some((prime, values, gradients))
    }

    pub(crate) fn exact_point(&self, rng: &mut fastrand::Rng) -> Option<Vec<Rational>> {
        let mut values =
            (0..self.variables).map(|_| Rational::from(rng.u64(1..1 << 40))).collect_vec();
        for (variable, value) in &self.steps {
            let term = |(monomial, coefficient): (&Monomial, &Rational)| {
                monomial.iter().try_fold(coefficient.clone(), |product, &(used, power)| {
                    (power > 0 || values[used] != 0).then(|| product * (&values[used]).pow(power))
                })
            };
            values[*variable] =
                value.0.iter().try_fold(Rational::ZERO, |sum, pair| Some(sum + term(pair)?))?;
        }
        Some(self.outputs.iter().map(|output| values[*output].clone()).collect())
    }
}

impl Reduced<'_> {
    fn monomial(&self, monomial: &Monomial, values: &[u64]) -> Option<u64> {
        monomial.iter().try_fold(1, |product, &(variable, power)| {
            Some(self.prime.mul(product, self.prime.power(values[variable], power)?))
        })
    }

    /// Gives the variables of the steps their values, unless one divides by zero.
    fn run(&self, mut values: Vec<u64>) -> Option<Vec<u64>> {
        for (variable, terms) in &self.steps {
            values[*variable] = terms.iter().try_fold(0, |sum, (monomial, coefficient)| {
                Some(self.prime.reduce(sum + coefficient * self.monomial(monomial, &values)?))
            })?;
        }
        Some(values)
    }

    pub(crate) fn random_point(&self, rng: &mut fastrand::Rng) -> Option<Vec<u64>> {
        (0..ATTEMPTS).find_map(|_| {
            self.run((0..self.map.variables).map(|_| self.prime.random(rng)).collect())
        })
    }

    pub(crate) fn image(&self, values: &[u64]) -> Vec<u64> {
        self.map.outputs.iter().map(|output| values[*output]).collect()
    }

    /// Random points of the image at which one coordinate has a given value, if there are any.
    pub(crate) fn points_where(
        &self,
        coordinate: usize,
        value: u64,
        rng: &mut fastrand::Rng,
    ) -> Vec<Vec<u64>> {
        let (Some((parameter, steps)), output) =
            (&self.controls[coordinate], self.map.outputs[coordinate])
        else {
            return Vec::new();
        };
        let mut attempt = || {
            let mut values = if steps.is_empty() {
                (0..self.map.variables).map(|_| self.prime.random(rng)).collect()
            } else {
                self.random_point(rng)?
            };
            let [numerator, denominator] =
                self.along(*parameter, steps, &values)?.swap_remove(output)?;
            let equation =
                Some(self.prime.add_multiple(numerator, self.prime.neg(value), &denominator))
                    .filter(|equation| equation.len() > 1)?;
            let point = |root| {
                values[*parameter] = root;
                self.run(values.clone())
                    .filter(|values| values[output] == value)
                    .map(|values| self.image(&values))
            };
            Some(self.prime.roots(&equation, rng).into_iter().filter_map(point).collect_vec())
                .filter(|points| !points.is_empty())
        };
        (0..ATTEMPTS).find_map(|_| attempt()).unwrap_or_default()
    }

    /// Each output as a fraction in the one parameter, if there is only one.
    pub(crate) fn fractions(&self) -> Option<Vec<[Univariate; 2]>> {
        let parameter = self.map.parameters().into_iter().exactly_one().ok()?;
        let moving = self.along(
            parameter,
            &(0..self.steps.len()).collect_vec(),
            &vec![1; self.map.variables],
        )?;
        self.map.outputs.iter().map(|output| moving[*output].clone()).collect()
    }

    /// The numerators and denominators of some steps, as one parameter moves and the others keep their values.
    fn along(
        &self,
        parameter: usize,
        steps: &[usize],
        values: &[u64],
    ) -> Option<Vec<Option<[Univariate; 2]>>> {
        let (prime, mut moving) = (self.prime, vec![None; values.len()]);
        moving[parameter] = Some([vec![0, 1], vec![1]]);
        let power = |f: &Univariate, power: i64| {
            (0..power).fold(vec![1], |product, _| prime.product(&product, f))
        };
        for &step in steps {
            let (formula, (variable, terms)) = (&self.map.steps[step].1, &self.steps[step]);
            // Each moving variable n/d with powers from low to high is multiplied through by n^-low d^high.
            let scaled_powers = |used: usize| {
                let ([numerator, denominator], (low, high)): (&[Univariate; 2], _) =
                    (moving[used].as_ref()?, formula.powers(used));
                let (low, high) = (low.min(0), high.max(0));
                Some((
                    used,
                    low,
                    (low..=high)
                        .map(|own| {
                            prime.product(
                                &power(numerator, own - low),
                                &power(denominator, high - own),
                            )
                        })
                        .collect_vec(),
                ))
            };
            let tables = formula.variables().filter_map(scaled_powers).collect_vec();
            let moving_part = |monomial: &Monomial| {
                tables.iter().fold(vec![1], |product, (used, low, table)| {
                    prime.product(&product, &table[(power_of(monomial, *used) - low) as usize])
                })
            };
            let mut sum = Vec::new();
            for (monomial, coefficient) in terms {
                let mut fixed = monomial.iter().filter(|(used, _)| moving[*used].is_none());
                let factor = fixed.try_fold(*coefficient, |product, &(used, power)| {
                    Some(prime.mul(product, prime.power(values[used], power)?))
                })?;
                sum = prime.add_multiple(sum, factor, &moving_part(monomial));
            }
            moving[*variable] = Some([sum, moving_part(&Vec::new())]);
        }
        Some(moving)
    }
}
