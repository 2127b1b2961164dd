//! The manual's parameter reference.

#[path = "../../examples/docs/parameters.rs"]
mod parameters;

#[test]
fn the_parameter_reference_is_up_to_date() {
    let stored = std::fs::read_to_string(parameters::PATH).unwrap().replace("\r\n", "\n");
    assert!(stored == parameters::page(), "docs/parameters.md is stale: run `cargo xtask docs`");
}
