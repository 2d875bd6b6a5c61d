//! `.eci`: equations, one a line or in a list, and optionally a line that declares the variables.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::differential;
use super::points::is_numeric;
use crate::content::network::Rate;
use crate::content::{Body, Content, Definitions};
use crate::evaluation::functions::is_function;
use crate::syntax::expression::{Expr, Node};
use crate::syntax::lexer::Dialect;
use crate::syntax::parser::Parser;
use crate::text::characters::{is_blank, leading_name};
use crate::text::error::{Error, Result, Span, quoted};
use crate::text::lines::{closing_bracket, declared_names, split, statements};

const KEYWORD: &str = "variables";
const PI: [&str; 3] = ["pi", "Pi", "π"];

/// A formula, or `left = right`.
#[derive(Clone)]
struct Equation {
    left: Expr,
    right: Option<Expr>,
}

impl Equation {
    fn parse(text: &str, line: &Span) -> Result<Self> {
        let mut parser = Parser::new(text, line, Dialect::Plain)?;
        let left = parser.sum()?;
        let right = parser.accept('=').then(|| parser.sum()).transpose()?;
        parser.finish()?;
        match (&left.node, right) {
            (Node::Call(name, sides), None) if name == "Eq" && sides.len() == 2 => {
                Ok(Self { left: sides[0].clone(), right: Some(sides[1].clone()) })
            }
            (_, None) if is_prose(&text[line.clone()], &left) => Err(Error::at(
                line,
                "this line reads like text, not an equation",
                "start a comment with #, or write a product with *",
            )),
            (_, right) => Ok(Self { left, right }),
        }
    }

    /// The name and the formula of `name = formula`.
    fn as_definition(&self) -> Option<(&str, &Expr)> {
        self.left.as_name().zip(self.right.as_ref())
    }

    fn into_formula(self) -> Expr {
        self.right.into_iter().fold(self.left, Expr::minus)
    }
}

/// Reads equations. If they are differential ones, `are_species` says whether their variables are.
pub(super) fn read(text: &str, are_species: bool) -> Result<Content> {
    if is_numeric(text) && text.contains(|c: char| c.is_ascii_digit()) {
        return Err(Error::new(
            "the file holds numbers only, not equations",
            "a matrix of points is the input of `mci discriminant`",
        ));
    }
    let (mut declared, mut equations) = (None, Vec::new());
    for line in statements(text, &(0..text.len())) {
        let words = text[line.clone()]
            .split_at_checked(KEYWORD.len())
            .filter(|(word, _)| word.eq_ignore_ascii_case(KEYWORD));
        match words.filter(|(_, rest)| rest.starts_with(|c| is_blank(c) || c == ':')) {
            Some(_) if declared.is_some() => {
                return Err(Error::at(
                    &line,
                    "the variables are declared twice",
                    "list them all on one line",
                ));
            }
            Some((_, rest)) => {
                let list = rest.trim_start_matches(|c| is_blank(c) || c == ':');
                declared = Some(declared_names(text, &(line.end - list.len()..line.end))?);
            }
            None => {
                for member in members(text, &line, are_species) {
                    equations.push(Equation::parse(text, &member)?);
                }
            }
        }
    }
    let content = match declared {
        _ if are_species
            || equations
                .iter()
                .any(|equation| differential::derivative(&equation.left).is_some()) =>
        {
            let sides = |Equation { left, right }| {
                let zero = Expr::number(0, &left.span);
                [left, right.unwrap_or(zero)]
            };
            differential::read(equations.into_iter().map(sides).collect(), are_species)?
        }
        Some(variables) => with_variables(variables, equations)?,
        None => without_variables(equations),
    };
    formulas(&content)
        .into_iter()
        .try_for_each(|formula| require_known_functions(formula, &|_| false))?;
    Ok(content)
}

fn formulas(content: &Content) -> Vec<&Expr> {
    let mut formulas = match &content.body {
        Body::Matrices(..) => Vec::new(),
        Body::Equations(equations) => equations.iter().collect(),
        Body::Network(network) => {
            let rates = network.reactions.iter().filter_map(|reaction| {
                if let Rate::Law(law) = &reaction.rate { Some(law) } else { None }
            });
            rates.chain(&network.stated_laws).collect()
        }
    };
    formulas
        .extend(content.definitions.values.values().chain(content.definitions.formulas.values()));
    formulas
}

/// The equations of a statement. It may be a list in brackets, perhaps after `name =`.
fn members(text: &str, line: &Span, has_commas: bool) -> Vec<Span> {
    let code = &text[line.clone()];
    let assigned = leading_name(code).and_then(|(_, length)| {
        code[length..].trim_start_matches(is_blank).trim_start_matches(':').strip_prefix('=')
    });
    let start = line.end - assigned.unwrap_or(code).trim_start_matches(is_blank).len();
    let is_list = text[start..line.end].starts_with(['[', '{'])
        && closing_bracket(text, start) == Some(line.end - 1);
    let inside = if is_list { start + 1..line.end - 1 } else { line.clone() };
    let mut pieces = split(text, &inside, |_, c| c == ',' || c == ';');
    if has_commas || (is_list && pieces.len() > 1) {
        pieces.retain(|piece| !piece.is_empty());
        // Lists may also stand side by side, with commas between them.
        return pieces
            .iter()
            .flat_map(|piece| {
                if is_list || piece == line {
                    vec![piece.clone()]
                } else {
                    members(text, piece, true)
                }
            })
            .collect();
    }
    // Braces around one formula only group it.
    if is_list && text[start..].starts_with('[') {
        statements(text, &inside)
    } else {
        vec![line.clone()]
    }
}

/// Every other name is a constant, and `name = formula` gives one its value.
fn with_variables(variables: Vec<String>, equations: Vec<Equation>) -> Result<Content> {
    let own: FxHashSet<&str> = variables.iter().map(String::as_str).collect();
    let (mut definitions, mut formulas) = (Definitions::default(), Vec::new());
    for equation in equations {
        let is_value = |(name, value): &(&str, &Expr)| {
            value.names().iter().chain([name]).all(|name| !own.contains(name))
        };
        let Some((name, value)) = equation.as_definition().filter(is_value) else {
            formulas.push(equation.into_formula());
            continue;
        };
        if !definitions.declared.insert(name.to_owned()) {
            return Err(Error::at(
                &equation.left.span,
                format!("{} has two values", quoted(name)),
                "keep one, or add it to the variables",
            ));
        }
        let map = if value.names().is_empty() {
            &mut definitions.values
        } else {
            &mut definitions.formulas
        };
        map.insert(name.to_owned(), value.clone());
    }
    let names = names_in(formulas.iter().chain(definitions.formulas.values()));
    for name in names.iter().filter(|name| {
        PI.contains(&name.as_str())
            && !own.contains(name.as_str())
            && !definitions.declared.contains(*name)
    }) {
        definitions.values.insert(name.clone(), Expr::standard("pi", Vec::new(), &(0..0)));
    }
    let warnings = run_together(&names, &variables);
    Ok(Content { warnings, definitions, ..Content::new(variables, Body::Equations(formulas)) })
}

/// Every name is a variable. If that is not square, labels and `pi` may be what makes it so.
fn without_variables(equations: Vec<Equation>) -> Content {
    let content = |equations: Vec<Equation>, is_pi_number: bool| {
        let mut formulas = equations.into_iter().map(Equation::into_formula).collect_vec();
        // No variable can stand in a function such as cos.
        let is_pi_number = is_pi_number || formulas.iter().any(has_pi_in_function);
        let mut to_number = |part: &mut Expr| {
            if is_pi_number && part.as_name().is_some_and(|name| PI.contains(&name)) {
                part.node = Node::Standard("pi".to_owned(), Vec::new());
            }
        };
        formulas.iter_mut().for_each(|formula| formula.rewrite(&mut to_number));
        Content::new(names_in(&formulas), Body::Equations(formulas))
    };
    let literal = content(equations.clone(), false);
    if literal.variables.len() <= equations.len() {
        return literal;
    }
    let uses = equations
        .iter()
        .flat_map(|equation| [&equation.left].into_iter().chain(&equation.right))
        .flat_map(Expr::names)
        .counts();
    let labels: Option<Vec<_>> = equations
        .iter()
        .map(|equation| equation.as_definition().filter(|(name, _)| uses[name] == 1))
        .collect();
    let are_labels = labels.iter().flatten().all(|(name, _)| is_label(name));
    let labelled = labels.map(|labels| {
        let names = labels.iter().take(5).map(|(name, _)| name).join(", ");
        let equations = labels.iter().map(|(_, formula)| Equation { left: (*formula).clone(), right: None }).collect_vec();
        (equations, Some(format!("the names on the left ({names}) were read as labels, and each right side as zero, since only then is the system square")))
    });
    let labelled_reading = labelled.clone().filter(|_| are_labels).map(|(equations, _)| Content {
        warnings: vec![
            "the names on the left were read as labels, and each right side as zero".to_owned(),
        ],
        ..content(equations, false)
    });
    let mut readings =
        labelled.into_iter().chain([(equations.clone(), None)]).cartesian_product([false, true]);
    let square = readings.find_map(|((equations, warning), is_pi_number)| {
        let pi = is_pi_number.then(|| {
            "`pi` was read as the number, since only then is the system square".to_owned()
        });
        let count = equations.len();
        Some(Content {
            warnings: warning.into_iter().chain(pi).collect(),
            ..content(equations, is_pi_number)
        })
        .filter(|content| content.variables.len() == count)
    });
    Content {
        square_reading: square.map(Box::new),
        labelled_reading: labelled_reading.map(Box::new),
        ..literal
    }
}

/// Whether a name is one that people give to equations, and hardly to coordinates.
fn is_label(name: &str) -> bool {
    let stem =
        name.trim_end_matches(|c: char| c.is_ascii_digit() || "_[]".contains(c)).to_lowercase();
    ["f", "g", "h", "eq", "eqn", "equation", "poly"].contains(&stem.as_str())
}

fn has_pi_in_function(formula: &Expr) -> bool {
    match &formula.node {
        Node::Call(name, _) if name != "sqrt" => {
            formula.names().iter().any(|name| PI.contains(name))
        }
        _ => formula.parts().iter().any(has_pi_in_function),
    }
}

/// Words side by side would be a product of variables, but are far more likely a title.
fn is_prose(line: &str, equation: &Expr) -> bool {
    line.chars().all(|c| c.is_alphanumeric() || is_blank(c))
        && equation.names().len() > 1
        && equation.names().iter().any(|name| name.len() > 3)
}

/// The names in order of appearance.
pub(super) fn names_in<'a>(equations: impl IntoIterator<Item = &'a Expr>) -> Vec<String> {
    equations.into_iter().flat_map(Expr::names).unique().map(str::to_owned).collect()
}

/// A language's own functions, each as its name, its parameters and its formula.
pub(super) fn built_in(functions: &[(&str, &str, &str)], place: &Span) -> Result<Definitions> {
    let mut definitions = Definitions::default();
    for (name, parameters, body) in functions {
        let mut body = Parser::whole(body, &(0..body.len()), Dialect::Plain)?;
        // An error in it needs a place in the user's file.
        body.rewrite(&mut |part| part.span = place.clone());
        definitions
            .functions
            .insert((*name).to_owned(), (parameters.split(' ').map(str::to_owned).collect(), body));
    }
    Ok(definitions)
}

/// Refuses `x(y + 1)`, which may be a product or a call.
pub(super) fn require_known_functions(
    formula: &Expr,
    is_defined: &dyn Fn(&str) -> bool,
) -> Result<()> {
    match &formula.node {
        Node::Call(name, _) if !is_function(name) && !is_defined(name) => {
            let remedy = format!("if it is a factor, write {}", quoted(&format!("{name}*(…)")));
            Err(Error::at(
                &formula.span,
                format!("{} is not a known function", quoted(name)),
                remedy,
            ))
        }
        _ => formula.parts().iter().try_for_each(|part| require_known_functions(part, is_defined)),
    }
}

/// Warns of a parameter such as `xy`, where `x` and `y` are variables.
fn run_together(names: &[String], variables: &[String]) -> Vec<String> {
    let variables: FxHashSet<&str> = variables.iter().map(String::as_str).collect();
    let is_product = |name: &&String| {
        let mut rest = name.as_str();
        while let Some(length) = (1..=rest.len().min(8))
            .rev()
            .find(|&length| rest.get(..length).is_some_and(|head| variables.contains(head)))
        {
            rest = &rest[length..];
        }
        rest.is_empty() && !variables.contains(name.as_str())
    };
    let warning = |name: &String| {
        format!(
            "{} was read as a parameter; if it is a product of variables, put * between them",
            quoted(name)
        )
    };
    names.iter().filter(is_product).take(5).map(warning).collect()
}
