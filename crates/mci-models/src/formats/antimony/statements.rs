//! The statements of a model: declarations, reactions, values and rules.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::formula::{UNIT, formula, submodel};
use crate::content::fresh_name;
use crate::content::network::Event;
use crate::formats::kinetic::{KineticModel, NamedReaction, Species};
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Cursor, Kind, Lexeme, extent, split};
use crate::text::error::{Error, Result, Span, quoted, unsupported};

/// The words that may begin a declaration.
pub(super) const DECLARATIONS: [&str; 11] = [
    "species",
    "ext",
    "compartment",
    "const",
    "var",
    "substanceOnly",
    "formula",
    "reaction",
    "gene",
    "dna",
    "operator",
];

#[derive(Default)]
struct Symbol {
    span: Span,
    is_species: bool,
    is_constant: bool,
    is_amount: bool,
    compartment: Option<String>,
    conversion: Option<Expr>,
}

#[derive(Default)]
pub(super) struct Statements {
    symbols: IndexMap<String, Symbol>,
    conversion: Option<Expr>,
    /// Each reaction's rate law, if it has one. A reaction with no name has an empty one until the end.
    laws: Vec<Option<Expr>>,
    pub(super) model: KineticModel,
}

pub(super) fn is_arrow(token: &Lexeme) -> bool {
    token.is("->") || token.is("=>")
}

/// Whether a statement is `A -o J`, `A -| J` or `A -( J`, which only say what affects a reaction.
pub(super) fn is_interaction(tokens: &[Lexeme]) -> bool {
    let is_sign = |pair: &[Lexeme]| {
        pair[0].is("-|")
            || (pair[0].is("-")
                && pair[0].span.end == pair[1].span.start
                && (pair[1].is("o") || pair[1].is("(")))
    };
    tokens.windows(2).any(is_sign)
        && !tokens.iter().any(|token| token.is("=") || token.is(":=") || is_arrow(token))
}

/// Whether a statement places or styles a part of the picture, as `J0.X.b1 = {1, 2}` and `species.color = red` do.
fn is_layout(tokens: &[Lexeme]) -> bool {
    let Some(equals) = tokens.iter().position(|token| token.is("=")) else { return false };
    let (path, value) = tokens.split_at(equals);
    let is_styled = |name: &str| {
        let name = name.to_lowercase();
        ["color", "font", "line", "stroke", "fill", "align", "species_", "rxn_", "position"]
            .iter()
            .any(|part| name.contains(part))
            || ["b1", "b2", "x", "y", "size", "width", "height", "shape"].contains(&name.as_str())
    };
    path.get(1).is_some_and(|dot| dot.is("."))
        && (value.get(1).is_some_and(|first| first.is("{"))
            || path.last().and_then(Lexeme::name).is_some_and(is_styled))
}

/// Whether a statement only describes: a name for display, a unit, an annotation or a layout.
pub(super) fn is_description(tokens: &[Lexeme]) -> bool {
    let is_attribute = |name: &str| {
        [
            "sboTerm",
            "kineticLaw",
            "layout",
            "autolayout",
            "style",
            "position",
            "size",
            "color",
            "x",
            "y",
            "width",
            "height",
            "shape",
        ]
        .contains(&name)
            || [
                "mean",
                "stdev",
                "standardDeviation",
                "variance",
                "confidenceInterval",
                "range",
                "distribution",
            ]
            .contains(&name)
    };
    match tokens {
        [first, ..] if first.is("import") => false,
        [_, dot, attribute, ..] if dot.is(".") && attribute.name().is_some_and(is_attribute) => {
            true
        }
        [first, second, ..]
            if (first.is("unit") && second.name().is_some()) || second.is("has") =>
        {
            true
        }
        _ => is_layout(tokens) || tokens.iter().any(|token| token.kind == Kind::Text),
    }
}

/// Reads `at delay after trigger, priority = 1, t0 = false: k = 2, j = 3`.
fn event(cursor: &mut Cursor) -> Result<Event> {
    cursor.expect("at")?;
    let mut event = Event::new(formula(cursor)?);
    if cursor.accept("after") {
        event.delay = Some(std::mem::replace(&mut event.trigger, formula(cursor)?));
    }
    let setting = |cursor: &mut Cursor| -> Result<(String, Expr)> {
        let name = cursor.expect_name()?.to_owned();
        cursor.expect("=")?;
        Ok((name, formula(cursor)?))
    };
    while cursor.accept(",") {
        let (name, value) = setting(cursor)?;
        match (name.as_str(), value.as_number().map(|number| *number != 0)) {
            ("priority", _) => event.priority = Some(value),
            ("t0", Some(holds)) => event.holds_at_first = holds,
            ("persistent", Some(holds)) => event.is_persistent = holds,
            ("fromTrigger", Some(holds)) => event.uses_trigger_time = holds,
            _ => return Err(cursor.unexpected("`:`")),
        }
    }
    cursor.expect(":")?;
    while cursor.peek().is_some() {
        event.assignments.push(setting(cursor)?);
        let _ = cursor.accept(",") || cursor.accept(":");
    }
    Ok(event)
}

impl Statements {
    pub(super) fn is_empty(&self) -> bool {
        self.symbols.is_empty() && self.model.reactions.is_empty()
    }

    fn symbol(&mut self, name: &str, span: &Span) -> &mut Symbol {
        self.symbols
            .entry(name.to_owned())
            .or_insert_with(|| Symbol { span: span.clone(), ..Symbol::default() })
    }

    /// Reads a formula, whose names are symbols from then on.
    fn formula(&mut self, cursor: &mut Cursor) -> Result<Expr> {
        let formula = formula(cursor)?;
        formula.names().into_iter().for_each(|name| _ = self.symbol(name, &formula.span));
        Ok(formula)
    }

    /// Adds one statement. For a reaction, `rate` is what follows its semicolon.
    pub(super) fn add(&mut self, text: &str, tokens: &[Lexeme], rate: &[Lexeme]) -> Result<()> {
        let span = &extent(tokens);
        let label_length = tokens
            .iter()
            .take(4)
            .position(|token| token.is(":"))
            .filter(|_| !tokens[0].is("at"))
            .map_or(0, |colon| colon + 1);
        let (label, body) = tokens.split_at(label_length);
        let cursor = &mut Cursor::new(text, body, span);
        let keyword = |word: &str| matches!(tokens, [first, second, ..] if first.is(word) && (second.sign().is_none() || second.is("$") || second.is("(") || second.is(":")));
        match body {
            _ if is_description(tokens) || keyword("constraint") => return Ok(()),
            _ if keyword("import") || keyword("delete") => return Err(submodel(span)),
            _ if keyword("maximize") || keyword("minimize") => {
                return Err(unsupported(span, "an objective of flux balance"));
            }
            [at, ..] if at.is("at") => self.model.events.push(event(cursor).ok()),
            _ if body.iter().any(is_arrow) => {
                self.reaction(label, cursor, Cursor::new(text, rate, span))?
            }
            _ if is_interaction(body) => {}
            [Lexeme { kind: Kind::Number(zero), .. }, equals, ..]
                if *zero == 0 && equals.is("=") =>
            {
                cursor.take().and(cursor.take());
                let rule = self.formula(cursor)?;
                self.model.algebraic_rules.push(rule);
                cursor.finish()?;
            }
            [_, open, ..] if open.is("(") && !label.is_empty() => return Err(submodel(span)),
            _ if !label.is_empty()
                && split(body, |token| {
                    ["<", ">", "<=", ">="].iter().any(|sign| token.is(sign))
                })
                .len()
                    > 1 => {}
            [_, dot, attribute, equals, value @ ..]
                if dot.is(".") && attribute.is("conversionFactor") && equals.is("=") =>
            {
                let factor = Some(self.formula(&mut Cursor::new(text, value, span))?);
                match cursor.expect_name()? {
                    "model" => self.conversion = factor,
                    species => self.symbol(species, span).conversion = factor,
                }
            }
            _ if body.iter().any(|token| token.is(".")) => return Err(submodel(span)),
            [_, is, ..] if is.is("is") => {
                return Err(unsupported(span, "a second name for a symbol, with `is`,"));
            }
            _ => self.declaration(&mut Cursor::new(text, tokens, span))?,
        }
        Ok(())
    }

    /// Reads `const species $A in cell = 1, B`, of which a plain `A = 1` is a case.
    fn declaration(&mut self, cursor: &mut Cursor) -> Result<()> {
        let mut words = Vec::new();
        while let [word, next, ..] = cursor.rest()
            && let Some(word) = word.name().filter(|word| {
                DECLARATIONS.contains(word)
                    && (next.is("$") || next.name().is_some_and(|name| name != "in"))
            })
        {
            words.push(word);
            cursor.take();
        }
        loop {
            let (is_fixed, span) = (cursor.accept("$"), cursor.span());
            let name = cursor.expect_name()?;
            let symbol = self.symbol(name, &span);
            symbol.is_species |=
                ["species", "ext", "substanceOnly"].iter().any(|word| words.contains(word));
            symbol.is_amount |= words.contains(&"substanceOnly");
            symbol.is_constant = (symbol.is_constant
                || is_fixed
                || words.contains(&"const")
                || words.contains(&"ext"))
                && !words.contains(&"var");
            let is_placed = self.placement(cursor, &[name])?;
            let is_rate = cursor.accept("'");
            match cursor.accept_any(&[("=", false), (":=", true)]) {
                // `A = ;` takes a value away.
                Some(false) if cursor.peek().is_none() && !is_rate => {
                    _ = self.model.definitions.values.remove(name)
                }
                Some(is_rule) => {
                    let value = self.formula(cursor)?;
                    match (is_rate, is_rule) {
                        (true, _) => self.model.rate_rules.push((name.to_owned(), value)),
                        (_, true) => {
                            _ = self.model.definitions.formulas.insert(name.to_owned(), value)
                        }
                        _ => _ = self.model.definitions.values.insert(name.to_owned(), value),
                    }
                }
                None if is_rate || (words.is_empty() && !is_placed && !is_fixed) => {
                    return Err(cursor.unexpected("`=` or an arrow"));
                }
                None => {}
            }
            self.placement(cursor, &[name])?;
            if cursor.accept("has") {
                while cursor.peek().is_some_and(|token| !token.is(",")) {
                    cursor.skip_group();
                }
            }
            if !cursor.accept(",") || cursor.peek().is_none() {
                return cursor.finish();
            }
        }
    }

    /// Reads `in cell`, if it is there. A reaction places only those of its species that have no place.
    fn placement(&mut self, cursor: &mut Cursor, names: &[&str]) -> Result<bool> {
        let is_there = cursor.accept("in");
        if is_there {
            let (span, compartment) = (cursor.span(), cursor.expect_name()?);
            self.symbol(compartment, &span);
            names.iter().for_each(|name| {
                self.symbol(name, &span).compartment = Some(compartment.to_owned())
            });
        }
        Ok(is_there)
    }

    fn reaction(&mut self, label: &[Lexeme], cursor: &mut Cursor, mut rate: Cursor) -> Result<()> {
        let span = label.first().map_or(cursor.span(), |first| first.span.clone()).start
            ..extent(cursor.rest()).end;
        let reactants = self.side(cursor)?;
        let is_reversible = cursor
            .accept_any(&[("->", true), ("=>", false)])
            .ok_or_else(|| cursor.unexpected("`+` or an arrow"))?;
        let products = self.side(cursor)?;
        cursor.finish()?;
        let law = rate
            .peek()
            .filter(|first| !first.is("in"))
            .map(|_| self.formula(&mut rate))
            .transpose()?;
        let compartment = if rate.accept("in") {
            Some(rate.expect_name()?)
        } else {
            label.get(2).and_then(Lexeme::name)
        };
        rate.finish()?;
        for (species, _) in reactants.iter().chain(&products) {
            let symbol = self.symbol(species, &span);
            symbol.compartment = symbol.compartment.take().or(compartment.map(str::to_owned));
        }
        let id = label.first().and_then(Lexeme::name).unwrap_or_default().to_owned();
        self.model.reactions.push(NamedReaction { id, span, reactants, products, is_reversible });
        self.laws.push(law);
        Ok(())
    }

    /// Reads `2 A + n $B`, or nothing.
    fn side(&mut self, cursor: &mut Cursor) -> Result<Vec<(String, Expr)>> {
        let mut amounts = Vec::new();
        while cursor.peek().is_some_and(|token| !is_arrow(token))
            && (amounts.is_empty() || cursor.accept("+"))
        {
            let (span, is_negative) = (cursor.span(), cursor.accept("-"));
            let number = match cursor.rest() {
                [Lexeme { kind: Kind::Number(number), .. }, ..] => {
                    Some(Expr::number(if is_negative { -number } else { number.clone() }, &span))
                }
                _ if is_negative => return Err(cursor.unexpected("a number")),
                [Lexeme { kind: Kind::Name(name), .. }, next, ..]
                    if next.name().is_some() || next.is("$") =>
                {
                    Some(Expr::name(name, &span))
                }
                _ => None,
            };
            let number =
                number.inspect(|_| _ = cursor.take()).unwrap_or_else(|| Expr::number(1, &span));
            let (is_fixed, name) = (cursor.accept("$"), cursor.expect_name()?);
            if cursor.sees(".") {
                return Err(submodel(&span));
            }
            let symbol = self.symbol(name, &span);
            (symbol.is_species, symbol.is_constant) = (true, symbol.is_constant || is_fixed);
            amounts.push((name.to_owned(), number));
        }
        Ok(amounts)
    }

    /// The model that libAntimony would write as SBML.
    pub(super) fn finish(self) -> Result<KineticModel> {
        let Self { symbols, conversion, laws, mut model } = self;
        let definitions = &mut model.definitions;
        let mut ids: FxHashSet<String> = FxHashSet::default();
        let labels: FxHashSet<String> =
            model.reactions.iter().map(|reaction| reaction.id.clone()).collect();
        let mut unnamed = (0..).map(|k| {
            fresh_name(format!("_J{k}"), |name| labels.contains(name) || symbols.contains_key(name))
        });
        for (reaction, law) in model.reactions.iter_mut().zip(laws) {
            if reaction.id.is_empty() {
                reaction.id = unnamed.next().unwrap_or_default();
            }
            if !ids.insert(reaction.id.clone())
                || symbols.get(&reaction.id).is_some_and(|symbol| symbol.is_species)
            {
                return Err(Error::at(
                    &reaction.span,
                    format!("the name {} is used twice", quoted(&reaction.id)),
                    "give each reaction its own",
                ));
            }
            // `J0 = …` gives a reaction its rate.
            definitions.formulas.extend(
                definitions
                    .values
                    .remove(&reaction.id)
                    .or(law)
                    .map(|law| (reaction.id.clone(), law)),
            );
        }
        for (name, symbol) in &symbols {
            if symbol.is_species {
                if !definitions.values.contains_key(name)
                    && !definitions.formulas.contains_key(name)
                {
                    definitions.empty_at_first.push(name.clone());
                }
                let container = symbol
                    .compartment
                    .as_ref()
                    .filter(|_| !symbol.is_amount)
                    .map(|name| Expr::name(name, &symbol.span));
                let conversion = symbol.conversion.clone().or(conversion.clone());
                model.species.push(Species {
                    id: name.clone(),
                    container,
                    conversion,
                    is_boundary: symbol.is_constant,
                });
            }
        }
        // An algebraic rule may fix what is not constant.
        let free = symbols
            .iter()
            .filter(|(_, symbol)| symbol.is_species || !symbol.is_constant)
            .map(|(name, _)| name.clone());
        model.free = free.collect();
        definitions.declared.extend(symbols.keys().cloned().chain(ids));

        let mut misread = None;
        let mut drop_unit = |part: &mut Expr| {
            if let Node::Standard(function, arguments) = &mut part.node
                && let Some(unit) = function.strip_prefix(UNIT)
            {
                if symbols.contains_key(unit) {
                    misread = Some(Error::at(
                        &part.span,
                        format!("in Antimony {} after a number is its unit", quoted(unit)),
                        "write a product with *",
                    ));
                }
                *part = arguments.remove(0);
            }
        };
        let events = model.events.iter_mut().flatten().flat_map(|event| {
            let values = event.assignments.iter_mut().map(|(_, value)| value);
            values.chain([&mut event.trigger]).chain(&mut event.delay).chain(&mut event.priority)
        });
        let bodies = definitions.functions.values_mut().map(|(_, body)| body);
        let rules =
            model.rate_rules.iter_mut().map(|(_, rate)| rate).chain(&mut model.algebraic_rules);
        definitions
            .values
            .values_mut()
            .chain(definitions.formulas.values_mut())
            .chain(bodies)
            .chain(rules)
            .chain(events)
            .for_each(|formula| formula.rewrite(&mut drop_unit));
        misread.map_or(Ok(model), Err)
    }
}
