//! The `panelcheck` command.

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    restart_with_one_heap_if_limited();
    panelcheck::cli_main()
}

/// glibc reserves 64 MiB of addresses for each thread's heap, so three threads use up most of `ulimit -v 262144`.
/// It reads the setting that stops this only when a program starts.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn restart_with_one_heap_if_limited() {
    use std::os::unix::process::CommandExt;
    use std::{env, fs, process};

    const MAX_HEAPS: &str = "MALLOC_ARENA_MAX";
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let limit = limits.lines().find_map(|line| line.strip_prefix("Max address space"));
    let is_limited = limit.is_some_and(|limit| !limit.trim_start().starts_with("unlimited"));
    if !is_limited || env::var_os(MAX_HEAPS).is_some() {
        return;
    }
    let mut arguments = env::args_os();
    let (Ok(program), Some(name)) = (env::current_exe(), arguments.next()) else { return };
    // This returns only if it fails, and then the run goes on as it is.
    _ = process::Command::new(program).arg0(name).args(arguments).env(MAX_HEAPS, "1").exec();
}
