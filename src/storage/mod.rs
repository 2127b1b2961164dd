//! Where sounds are kept: the preset library, paths, and safe reading and writing of files.

pub mod atomic;
pub mod library;
pub mod paths;
pub mod read;
