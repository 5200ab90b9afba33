//! The `lostcheck` command.

/// Proofs and trees are many small allocations, where this is far quicker than the system's.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    lostcheck::run_command_line()
}
