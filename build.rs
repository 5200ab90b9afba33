//! Links the system's libxml2, if the feature `libxml` is on.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "libxml")]
    match pkg_config::Config::new().atleast_version("2.9").probe("libxml-2.0") {
        Ok(library) => println!("cargo::rustc-env=LIBXML2_VERSION={}", library.version),
        Err(why) => {
            eprintln!("{why}");
            println!(
                "cargo::error=libxml2 was not found. Install it and pkg-config \
                 (Debian: apt-get install libxml2-dev pkg-config), or build with --no-default-features."
            );
        }
    }
}
