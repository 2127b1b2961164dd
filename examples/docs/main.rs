//! Writes the manual's parameter reference: `cargo xtask docs`.

mod parameters;

fn main() -> std::io::Result<()> {
    std::fs::write(parameters::PATH, parameters::page())?;
    println!("Wrote {}", parameters::PATH);
    Ok(())
}
