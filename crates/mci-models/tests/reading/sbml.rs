use mci_models::{Kinetics, Meaning, Model, ReadOptions};

use crate::{count, count_of, equations, fixture, model};

/// A Level 2 model with the species A and B, the boundary species C, and the parameters k and n.
pub fn level_2(parts: &str) -> String {
    let species = r#"<species id="A" compartment="c" initialConcentration="1"/><species id="B" compartment="c" initialAmount="6"/>
        <species id="C" compartment="c" initialConcentration="5" boundaryCondition="true"/>"#;
    format!(
        r#"<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
        <listOfCompartments><compartment id="c" size="2"/></listOfCompartments><listOfSpecies>{species}</listOfSpecies>
        <listOfParameters><parameter id="k" value="0"/><parameter id="n" value="3"/><parameter id="p" constant="false"/></listOfParameters>
        {parts}</model></sbml>"#
    )
}

/// The reaction A -> B with some attributes and a rate law.
pub fn reaction(attributes: &str, law: &str) -> String {
    format!(
        r#"<listOfReactions><reaction id="r" {attributes}><listOfReactants><speciesReference species="A"/></listOfReactants>
        <listOfProducts><speciesReference species="B"/></listOfProducts>
        <kineticLaw><math>{law}</math></kineticLaw></reaction></listOfReactions>"#
    )
}

const CUBIC_LAW: &str = "<apply><minus/><apply><times/><ci>k</ci><apply><power/><ci>A</ci><ci>n</ci></apply></apply><ci>B</ci></apply>";

#[test]
fn a_parameter_is_generic_in_a_coefficient_and_itself_in_an_exponent() {
    let text = level_2(&reaction("", CUBIC_LAW));
    assert_eq!(count(&text), 3);
    assert_eq!(equations(&text, &["k=4"]).unwrap(), "2 A^3, -1/2 B\n-8 1, 2 A, 2 B");
    assert_eq!(model(&text).unwrap().generic(0).unwrap().left_out(), ["C"]);
}

#[test]
fn local_parameters_shadow_and_functions_are_substituted() {
    let expected = "-2 P*denominator2^-1, 4 S*denominator1^-1\n-6 1, 2 P, 2 S\n1 1, 1 S, -1 denominator1\n1 1, 1/2 P, -1 denominator2";
    assert_eq!(equations(&fixture("formats/enzyme.xml"), &[]).unwrap(), expected);
    assert_eq!(equations(&fixture("formats/enzyme.xml"), &["V=9"]).unwrap(), expected);
    assert_eq!(
        equations(&fixture("formats/enzyme.xml"), &["off.V=2"]).unwrap(),
        expected.replacen("-2", "-1", 1)
    );
}

#[test]
fn rules_are_substituted_or_become_equations() {
    let assignment = r#"<listOfRules><assignmentRule variable="p"><math><apply><times/><ci>A</ci><ci>C</ci></apply></math></assignmentRule></listOfRules>"#;
    let law = "<apply><minus/><apply><times/><ci>p</ci><ci>p</ci></apply><ci>B</ci></apply>";
    assert_eq!(
        equations(&level_2(&(assignment.to_owned() + &reaction("", law))), &[]).unwrap(),
        "25/2 A^2, -1/2 B\n-8 1, 2 A, 2 B"
    );
    let rate = r#"<listOfRules><rateRule variable="p"><math><apply><minus/><cn type="rational">1<sep/>3</cn><apply><power/><ci>p</ci><cn type="e-notation">0.5<sep/>1</cn></apply></apply></math></rateRule></listOfRules>"#;
    assert_eq!(equations(&level_2(rate), &[]).unwrap(), "1/3 1, -1 p^5");
}

#[test]
fn stoichiometry_is_exact_and_events_are_left_out_with_a_warning() {
    let parts = reaction("", CUBIC_LAW)
        .replace(r#"species="B""#, r#"species="B" stoichiometry="0.1""#)
        + "<listOfEvents><event/></listOfEvents>";
    let model = model(level_2(&parts)).unwrap();
    assert_eq!(model.generic(0).unwrap().conservation_laws()[0].combination(), "A + 10 B");
    assert!(model.warnings()[0].starts_with("events are left out"));
}

#[test]
fn a_subexpression_without_species_is_a_generic_constant() {
    let law = "<apply><minus/><apply><times/><apply><exp/><ci>C</ci></apply><apply><root/><ci>n</ci></apply><ci>A</ci><ci>A</ci></apply><ci>B</ci></apply>";
    assert_eq!(count(level_2(&reaction("", law))), 2);
    assert!(
        model(level_2(&reaction("", law))).unwrap().with_values(&[]).unwrap().has_stand_in_values()
    );
}

#[test]
fn mass_action_ignores_the_laws_and_a_reaction_is_reversible_by_default() {
    let mut options = ReadOptions::default();
    options.kinetics = Kinetics::MassAction;
    for (attributes, expected) in [(r#"fast="true""#, 1), (r#"reversible="false""#, 0)] {
        let text = level_2(&reaction(attributes, "<apply><exp/><ci>A</ci></apply>"));
        let system = Model::read(text.as_bytes(), &options).unwrap().generic(0).unwrap();
        assert_eq!((system.meaning(), count_of(&system)), (Meaning::SteadyStateDegree, expected));
    }
}
