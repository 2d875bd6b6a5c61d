//! Finitely many solutions, as rational functions of the roots of one polynomial.
//!
//! Modulo a prime, a Gröbner basis gives the multiplication by a linear form that tells the solutions apart. Its
//! characteristic polynomial has their multiplicities, and the generating series of a random functional give their
//! coordinates, as in Bostan, Salvy and Schost, *Fast algorithms for zero-dimensional polynomial systems using duality*.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{DivRem, Lcm, Pow};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Natural, Rational};
use mci_homotopy::Eci;
use mci_polyhedral::linear::primitive;
use mci_polyhedral::{Monitor, Progress};
use rayon::prelude::*;

use crate::interpolation::lifting::Residues;
use crate::laurent::{Laurent, power_of};
use crate::modular::{Prime, Univariate, primes, rng, trimmed};
use crate::varieties::groebner::{GroebnerBasis, MOST_VARIABLES, Monomial, Polynomial};

/// With multiplicities, there may be so many solutions.
const MOST_SOLUTIONS: usize = 300;

/// The terms that may be added up for one prime, and for all: a fraction of a second, and some seconds.
const WORK_FOR_ONE: u64 = 3_000_000;
const WORK_FOR_ALL: u64 = 100_000_000;

/// A longer minor of the Jacobian is not expanded.
const MOST_TERMS: usize = 2000;

const MOST_PRIMES: usize = 2000;
const PRIMES_AT_ONCE: usize = 4;

/// The coefficients of the linear form are below one of these. Small ones keep the result short.
const FORM_BOUNDS: [u64; 3] = [8, 200, 100_000];

/// The solutions of one multiplicity on which the same coordinates are zero, modulo a prime.
#[derive(PartialEq)]
struct Part {
    multiplicity: usize,
    polynomial: Univariate,
    numerators: Vec<Univariate>,
}

impl Part {
    fn shape(&self) -> (usize, usize, Vec<bool>) {
        (
            self.multiplicity,
            self.polynomial.len(),
            self.numerators.iter().map(Vec::is_empty).collect(),
        )
    }

    fn entries(&self) -> Vec<u64> {
        let padded = self
            .numerators
            .iter()
            .flat_map(|own| own.iter().copied().pad_using(self.polynomial.len(), |_| 0));
        padded.chain(self.polynomial.iter().copied()).collect()
    }
}

/// Some solutions: coordinate `i` is `numerators[i] / f'` at each root of a squarefree polynomial `f`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Representation {
    multiplicity: usize,
    polynomial: Vec<Integer>,
    numerators: Vec<Vec<Integer>>,
}

impl Representation {
    /// The dimension of the local ring at each.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// The coefficients of `f`, by rising power.
    pub fn polynomial(&self) -> &[Integer] {
        &self.polynomial
    }

    /// The coefficients of `f'`.
    pub fn denominator(&self) -> Vec<Integer> {
        self.polynomial
            .iter()
            .zip(0u64..)
            .skip(1)
            .map(|(value, power)| value * Integer::from(power))
            .collect()
    }

    /// Those of each numerator. It is zero at all roots or at none.
    pub fn numerators(&self) -> &[Vec<Integer>] {
        &self.numerators
    }

    /// Whether an equation vanishes at all of them, in exact arithmetic.
    fn solves(&self, equation: &Laurent) -> bool {
        let [denominator, unit] =
            [self.denominator(), vec![Integer::ONE]].map(IntegerPolynomial::from_coefficients_asc);
        let numerators = self
            .numerators
            .iter()
            .cloned()
            .map(IntegerPolynomial::from_coefficients_asc)
            .collect_vec();
        let mut sum = IntegerPolynomial::ZERO;
        // Horner's rule in the denominator, from the terms of the lowest degree up.
        for degree in 0..=equation.degree() {
            sum *= &denominator;
            for (monomial, value) in whole_terms(equation).filter(|(monomial, _)| {
                monomial.iter().map(|(_, power)| power).sum::<i64>() == degree
            }) {
                let product = monomial.iter().fold(unit.clone(), |product, (variable, power)| {
                    product * (&numerators[*variable]).pow(power.unsigned_abs())
                });
                sum += product * IntegerPolynomial::from_coefficients_asc(vec![value]);
            }
        }
        quotient(sum.into_coefficients_asc(), &self.polynomial).is_some()
    }
}

/// The terms of a multiple with whole coefficients.
fn whole_terms(equation: &Laurent) -> impl Iterator<Item = (&[(usize, i64)], Integer)> {
    let common = Rational::from(
        equation.0.values().fold(Natural::ONE, |common, value| common.lcm(value.denominator_ref())),
    );
    equation.0.iter().map(move |(monomial, value)| {
        (&monomial[..], Integer::try_from(value * &common).unwrap_or_default())
    })
}

/// A multiple of the quotient, if the division leaves nothing. By Gauss's lemma it needs no fractions.
fn quotient(mut f: Vec<Integer>, divisor: &[Integer]) -> Option<Vec<Integer>> {
    let (divisor, degree) = (primitive(divisor.to_vec()), divisor.len() - 1);
    for top in (degree..f.len()).rev() {
        let (factor, _) =
            Some((&f[top]).div_rem(&divisor[degree])).filter(|(_, rest)| *rest == 0)?;
        f[top - degree..top].iter_mut().zip(&divisor).for_each(|(x, y)| *x -= &factor * y);
        f[top] = factor;
    }
    let quotient = f.split_off(degree.min(f.len()));
    f.iter().all(|rest| *rest == 0).then_some(quotient)
}

/// The solutions of a system that has finitely many modulo a random prime.
///
/// ```
/// use mci_elim::Census;
/// use mci_homotopy::Eci;
///
/// // x² = 2 and x⁴ = 4
/// let eci = Eci::from_integers(1, vec![vec![4], vec![2], vec![0]], &[vec![0, 1, -2], vec![1, 0, -4]])?;
/// let set = Census::new(&eci, &[], 0, &()).and_then(|census| census.lift(&())).unwrap();
/// assert!(set.is_proven_whole() && set.solves(&set.parts()[0]));
/// assert_eq!(set.parts()[0].polynomial().len(), 3);
/// # Ok::<(), mci_elim::Error>(())
/// ```
pub struct Census {
    problem: Problem,
    prime: Prime,
    parts: Vec<Part>,
    work: u64,
}

/// The same over the rationals. A prime may hide a solution, though that is most unlikely, so only what a method here says is proven.
pub struct FiniteSet {
    equations: Vec<Laurent>,
    parts: Vec<Representation>,
}

#[derive(Clone)]
struct Problem {
    /// They have no negative power.
    equations: Vec<Laurent>,
    /// It is not zero at a solution.
    avoided: Laurent,
    is_nonzero: Vec<bool>,
    /// Whether one more variable keeps those from being zero. Otherwise such solutions are dropped at the end.
    is_saturated: bool,
    form: Vec<u64>,
    seed: u64,
}

/// The characteristic polynomial of the form, each variable as a polynomial in the form at the solutions, and the work.
type Quotient = (Univariate, Vec<Univariate>, u64);

impl Problem {
    fn in_one_variable(&self, prime: Prime) -> Option<Quotient> {
        let dense = |equation: &Laurent| {
            let mut dense = vec![0; equation.degree() as usize + 1];
            for (monomial, value) in &equation.0 {
                dense[power_of(monomial, 0) as usize] =
                    prime.rational(value).filter(|value| *value != 0)?;
            }
            Some(trimmed(dense))
        };
        let common = self
            .equations
            .iter()
            .try_fold(Vec::new(), |common, equation| Some(prime.gcd(common, dense(equation)?)))?;
        let work = (common.len() as u64).pow(2);
        (1..=MOST_SOLUTIONS + 1).contains(&common.len()).then(|| (common, vec![vec![0, 1]], work))
    }

    /// Variable 0 is the form.
    fn in_several(
        &self,
        prime: Prime,
        rng: &mut fastrand::Rng,
        monitor: &dyn Monitor,
    ) -> Option<Quotient> {
        let (n, one) = (self.form.len(), Monomial::default());
        let shifted = |monomial: &[(usize, i64)]| {
            Monomial::new(monomial.iter().map(|&(variable, power)| (variable + 1, power as i32)))
        };
        let reduced = |equation: &Laurent| {
            equation
                .0
                .iter()
                .map(|(monomial, value)| Some((shifted(monomial), prime.rational(value)?)))
                .collect()
        };
        let mut system: Vec<Polynomial> =
            self.equations.iter().map(reduced).collect::<Option<_>>()?;
        let nonzero = self
            .is_nonzero
            .iter()
            .positions(|is_nonzero| *is_nonzero && self.is_saturated)
            .chain([n]);
        let product = self
            .avoided
            .times(&Laurent::term(nonzero.map(|variable| (variable, 1)).collect(), 1))
            .ok()?;
        system.insert(0, reduced(&product.minus(&Laurent::term(Vec::new(), 1)))?);
        let form = self
            .form
            .iter()
            .enumerate()
            .map(|(variable, factor)| (shifted(&[(variable, 1)]), *factor));
        system.push(form.chain([(Monomial::new([(0, 1)]), prime.neg(1))]).collect());
        let basis = GroebnerBasis::new(system, prime, WORK_FOR_ONE, monitor)?;
        let standard = basis.standard_monomials(n + 2, MOST_SOLUTIONS)?;
        if standard.is_empty() {
            return Some((vec![1], vec![Vec::new(); n], basis.work()));
        }

        let rows =
            standard.iter().map(|monomial| basis.product(0, *monomial, &standard)).collect_vec();
        let minimal = basis.minimal_polynomial(standard.len(), monitor)?;
        let outputs = (1..=n)
            .map(|variable| basis.product(variable, one, &standard))
            .chain([vec![(0, 1)]])
            .collect_vec();
        let apply = |functional: &[u64], row: &Vec<(usize, u64)>| {
            row.iter().fold(0, |sum, (k, value)| prime.reduce(sum + functional[*k] * value))
        };
        let (mut functional, mut series) =
            (standard.iter().map(|_| prime.random(rng)).collect_vec(), vec![Vec::new(); n + 1]);
        for power in 1..minimal.len() {
            for (sum, output) in series.iter_mut().zip(&outputs) {
                *sum = prime.add_multiple(
                    std::mem::take(sum),
                    apply(&functional, output),
                    &minimal[power..],
                );
            }
            functional = rows.iter().map(|row| apply(&functional, row)).collect();
        }
        let distinct = prime.squarefree(&minimal);
        let inverse = prime.inverse_modulo(&series.pop()?, &distinct)?;
        let coordinates = series
            .iter()
            .map(|sum| prime.divide(prime.product(sum, &inverse), &distinct).1)
            .collect();
        let dense = |row: &Vec<(usize, u64)>| {
            let mut dense = vec![0; standard.len()];
            row.iter().for_each(|(k, value)| dense[*k] = *value);
            dense
        };
        let size = standard.len() as u64;
        let characteristic = if minimal.len() > standard.len() {
            minimal
        } else {
            prime.characteristic(rows.iter().map(dense).collect())
        };
        Some((characteristic, coordinates, basis.work() + size.pow(3) / 8))
    }

    fn parts(&self, prime: Prime, stream: u64, monitor: &dyn Monitor) -> Option<(Vec<Part>, u64)> {
        let (mut rest, coordinates, work) = match self.form.len() {
            1 => self.in_one_variable(prime)?,
            _ => self.in_several(prime, &mut rng(self.seed, prime.value << 1 | stream), monitor)?,
        };
        let (mut parts, mut at_least) = (Vec::new(), prime.squarefree(&rest));
        for multiplicity in 1..rest.len() {
            rest = prime.divide(rest, &at_least).0;
            let more = prime.gcd(at_least.clone(), rest.clone());
            let mut factors =
                vec![prime.divide(std::mem::replace(&mut at_least, more), &at_least).0];
            for (coordinate, is_nonzero) in coordinates.iter().zip(&self.is_nonzero) {
                let split = |factor: Univariate| {
                    let zero = prime.gcd(factor.clone(), coordinate.clone());
                    [prime.divide(factor, &zero).0].into_iter().chain((!is_nonzero).then_some(zero))
                };
                factors =
                    factors.into_iter().flat_map(split).filter(|factor| factor.len() > 1).collect();
            }
            parts.extend(factors.into_iter().map(|polynomial| {
                let numerator = |coordinate: &Univariate| {
                    prime
                        .divide(
                            prime.product(coordinate, &prime.derivative(&polynomial)),
                            &polynomial,
                        )
                        .1
                };
                Part {
                    multiplicity,
                    numerators: coordinates.iter().map(numerator).collect(),
                    polynomial,
                }
            }));
        }
        Some((parts, work))
    }
}

impl Census {
    /// For the solutions at which the variables in `nonzero`, and those with negative powers, are not zero. There is none
    /// if they are not finitely many, a coefficient is complex, the system takes more than a moment, or the monitor cancels.
    pub fn new(eci: &Eci, nonzero: &[usize], seed: u64, monitor: &dyn Monitor) -> Option<Self> {
        Self::away_from(eci, Laurent::term(Vec::new(), 1), nonzero, seed, monitor)
    }

    /// The same for the solutions at which the Jacobian of a square system is regular. Those are always finitely many.
    pub fn of_regular(
        eci: &Eci,
        square: &Eci,
        nonzero: &[usize],
        seed: u64,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let (n, rows) = (eci.variables(), Laurent::rows(square).ok()?);
        (rows.len() == n && (2..=MOST_VARIABLES - 2).contains(&n)).then_some(())?;
        // Laplace's expansion, with one minor for each set of columns.
        let mut minors = vec![Laurent::term(Vec::new(), 1)];
        for columns in 1..1usize << n {
            let (row, mut minor) = (&rows[columns.count_ones() as usize - 1], Laurent::default());
            for column in (0..n).filter(|column| columns >> column & 1 == 1) {
                let rest = Some(&minors[columns ^ 1 << column])
                    .filter(|rest| rest.0.len() <= MOST_TERMS && !monitor.is_cancelled())?;
                minor = row.derivative(column).times(rest).ok()?.minus(&minor);
            }
            minors.push(minor);
        }
        Self::away_from(eci, minors.pop()?.cleared(|_| false).ok()?, nonzero, seed, monitor)
    }

    fn away_from(
        eci: &Eci,
        avoided: Laurent,
        nonzero: &[usize],
        seed: u64,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let (n, mut rng) = (eci.variables(), rng(seed, 0));
        let rows = Laurent::rows(eci).ok().filter(|_| (1..=MOST_VARIABLES - 2).contains(&n))?;
        let is_nonzero = (0..n)
            .map(|variable| {
                nonzero.contains(&variable) || rows.iter().any(|row| row.powers(variable).0 < 0)
            })
            .collect_vec();
        let equations = rows
            .iter()
            .filter(|row| !row.is_zero())
            .map(|row| row.cleared(|variable| is_nonzero[variable]).ok())
            .collect::<Option<_>>()?;
        let mut problem =
            Problem { equations, avoided, is_saturated: false, is_nonzero, form: Vec::new(), seed };
        for (bound, prime) in FORM_BOUNDS.into_iter().zip(primes(&mut rng)) {
            problem.form = (0..n).map(|_| rng.u64(1..bound)).collect();
            let mut first = problem.parts(prime, 0, monitor);
            if first.is_none() && !problem.is_saturated && problem.is_nonzero.contains(&true) {
                problem.is_saturated = true;
                first = problem.parts(prime, 0, monitor);
            }
            // If the form does not tell the solutions apart, the result hangs on the random functional.
            let (parts, work) = first?;
            if problem.parts(prime, 1, monitor)?.0 == parts {
                return Some(Self { problem, prime, parts, work });
            }
        }
        None
    }

    /// The number of solutions, with their multiplicities.
    pub fn count(&self) -> usize {
        self.parts.iter().map(|part| part.multiplicity * (part.polynomial.len() - 1)).sum()
    }

    /// Adds primes until further ones change nothing. There is no result if that takes more than some seconds, or the monitor cancels.
    pub fn lift(self, monitor: &dyn Monitor) -> Option<FiniteSet> {
        let Self { problem, prime: first, parts, work } = self;
        let most = (WORK_FOR_ALL / work.max(1)).min(MOST_PRIMES as u64) as usize;
        let mut residues =
            parts.iter().map(|part| Residues::new(part.entries().len())).collect_vec();
        residues
            .iter_mut()
            .zip(&parts)
            .for_each(|(residues, part)| residues.add(first, &part.entries()));
        let mut others =
            primes(&mut rng(problem.seed, 1)).filter(|prime| prime.value != first.value).take(most);
        let mut last = None;
        for round in 0.. {
            let batch = others.by_ref().take(PRIMES_AT_ONCE + round).collect_vec();
            let image = |prime: &Prime| Some((*prime, problem.parts(*prime, 0, monitor)?.0));
            let mut images: Vec<_> = batch.par_iter().filter_map(image).collect();
            images.retain(|(_, image)| {
                image.iter().map(Part::shape).eq(parts.iter().map(Part::shape))
            });
            if images.is_empty() || monitor.is_cancelled() {
                break;
            }
            for (prime, image) in images {
                residues
                    .iter_mut()
                    .zip(image)
                    .for_each(|(residues, part)| residues.add(prime, &part.entries()));
            }
            monitor.report(Progress::new(
                "bits of the exact solutions",
                residues.first().map_or(0, Residues::bits),
                None,
            ));
            match residues.iter().map(Residues::reconstruct).collect::<Option<Vec<_>>>() {
                Some(vectors) if last.as_ref() == Some(&vectors) => {
                    let exact = |(vector, part): (Vec<Integer>, &Part)| {
                        let mut numerators = vector
                            .chunks(part.polynomial.len())
                            .map(<[Integer]>::to_vec)
                            .collect_vec();
                        Some(Representation {
                            multiplicity: part.multiplicity,
                            polynomial: numerators.pop()?,
                            numerators,
                        })
                    };
                    return Some(FiniteSet {
                        parts: vectors.into_iter().zip(&parts).map(exact).collect::<Option<_>>()?,
                        equations: problem.equations,
                    });
                }
                vectors => last = vectors,
            }
        }
        None
    }
}

impl FiniteSet {
    /// The solutions, each in one part.
    pub fn parts(&self) -> &[Representation] {
        &self.parts
    }

    /// Proves that the points of a part solve every equation.
    pub fn solves(&self, part: &Representation) -> bool {
        self.equations.iter().all(|equation| part.solves(equation))
    }

    /// Proves that no solution is missing, and their multiplicities, if there is one variable. The parts then divide
    /// every equation, and no common divisor has a higher degree than it has modulo the prime.
    pub fn is_proven_whole(&self) -> bool {
        let divides = |equation: &Laurent| {
            let mut dense = vec![Integer::ZERO; equation.degree() as usize + 1];
            whole_terms(equation).for_each(|(monomial, value)| {
                dense[monomial.first().map_or(0, |(_, power)| *power as usize)] = value
            });
            let mut factors = self
                .parts
                .iter()
                .flat_map(|part| std::iter::repeat_n(&part.polynomial, part.multiplicity));
            factors.try_fold(dense, |rest, factor| quotient(rest, factor)).is_some()
        };
        self.parts.first().is_some_and(|part| part.numerators.len() == 1)
            && self.equations.iter().all(divides)
    }
}
