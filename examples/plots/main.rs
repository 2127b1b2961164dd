//! Draws the manual's plots into docs/images: `cargo xtask plots`.

mod aliasing;
mod chart;
mod plant;
mod studies;

// The tests' meters and patches, so that the manual and the tests measure alike.
#[allow(dead_code)]
#[path = "../../tests/engine/meters.rs"]
mod meters;
#[allow(dead_code)]
#[path = "../../tests/engine/rig.rs"]
mod rig;

use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/images");
    fs::create_dir_all(&folder)?;
    let figures = [studies::figures(), plant::figures(), vec![("aliasing", aliasing::plot())]];
    for (name, svg) in figures.concat() {
        let path = folder.join(name).with_extension("svg");
        fs::write(&path, svg)?;
        println!("Wrote {}", path.display());
    }
    print!("\nAliasing, for docs/performance.md:\n{}", aliasing::tables());
    Ok(())
}
