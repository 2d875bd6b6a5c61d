//! ODEbase's export for SymPy: a list of `Eq(Derivative(x, t), …)`, and perhaps of `Eq(sum, total)`.

use indexmap::IndexSet;

use super::equations::require_known_functions;
use crate::error::{Error, Result, quoted};
use crate::expression::{Expr, Node};
use crate::lexer::Dialect;
use crate::model::{Body, Content};
use crate::network::{Network, Rate, Reaction};
use crate::parser::Parser;

pub(super) fn read(text: &str) -> Result<Content> {
    let mut parser = Parser::new(text, &(0..text.len()), Dialect::Plain)?;
    let (mut variables, mut network, mut time) = (IndexSet::new(), Network::default(), None);
    loop {
        while ['[', ']', ',', ';'].into_iter().any(|sign| parser.accept(sign)) {}
        if parser.is_done() {
            break;
        }
        let Expr { node, span } = parser.atom()?;
        let sides = if let Node::Call(name, sides) = node {
            Some(sides).filter(|_| name == "Eq")
        } else {
            None
        };
        let Some([left, right]) = sides.and_then(|sides| <[Expr; 2]>::try_from(sides).ok()) else {
            return Err(Error::at(
                &span,
                "this is not an equation",
                "write Eq(Derivative(x, t), …) or Eq(left, right)",
            ));
        };
        require_known_functions(&right, &|_| false)?;
        let (Node::Call(function, _), [variable, clock]) = (&left.node, &left.names()[..]) else {
            require_known_functions(&left, &|_| false)?;
            network.constraints.push(left.minus(right));
            continue;
        };
        let (index, is_new) = variables.insert_full((*variable).to_owned());
        if function != "Derivative" || !is_new {
            return Err(Error::at(
                &left.span,
                format!("this is not the first Derivative of {}", quoted(variable)),
                "give one Derivative(x, t) for each variable",
            ));
        }
        time = Some((*clock).to_owned());
        let label = format!("the equation of {variable}");
        network.reactions.push(Reaction::new(
            label,
            &span,
            &Vec::new(),
            &vec![(index, 1.into())],
            Rate::Law(right),
        ));
    }
    let mut content = Content::new(variables.into_iter().collect(), Body::Network(network));
    if let Some(time) = time {
        let at = text.rfind(&time).unwrap_or(0);
        content.definitions.formulas.insert(time, Expr::new(Node::Time, &(at..at + 1)));
    }
    Ok(content)
}
