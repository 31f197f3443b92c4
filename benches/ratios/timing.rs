//! Runs contenders in turn, and keeps each one's best time.

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const PANELCHECK: &str = env!("CARGO_BIN_EXE_panelcheck");
const ROUNDS: usize = 5;
/// A contender that has used this much time is not run again.
const ENOUGH: Duration = Duration::from_secs(6);

#[derive(Clone, Copy)]
pub struct Timed {
    pub seconds: f64,
    /// Known for panelcheck, on Linux.
    pub peak_bytes: Option<u64>,
}

pub struct Contender {
    command: Command,
    watches_memory: bool,
}

impl Contender {
    /// The check must pass, so that a run that stopped early cannot count.
    pub fn check(capture: &Path, panel: &str, flags: &[&str]) -> Self {
        Self::check_by(PANELCHECK, capture, panel, flags)
    }

    pub fn check_by(program: &str, capture: &Path, panel: &str, flags: &[&str]) -> Self {
        Self::new(program, &[&["--panel", panel], flags].concat(), capture)
    }

    pub fn describe(capture: &Path) -> Self {
        Self::new(PANELCHECK, &["describe"], capture)
    }

    pub fn rival(name: &str, capture: &Path) -> io::Result<Self> {
        Ok(Self::new(&std::env::current_exe()?.to_string_lossy(), &["--rival", name], capture))
    }

    /// The capture is the last argument.
    pub fn new(program: &str, arguments: &[&str], capture: &Path) -> Self {
        let mut command = Command::new(program);
        command.args(arguments).arg(capture).stdout(Stdio::null());
        Self { command, watches_memory: program == PANELCHECK }
    }

    fn time(&mut self) -> io::Result<Duration> {
        let start = Instant::now();
        match self.command.status()? {
            status if status.success() => Ok(start.elapsed()),
            status => Err(io::Error::other(format!("{:?} ended with {status}", self.command))),
        }
    }

    /// Watches a run of its own, since watching takes time from it. That run also warms the file cache.
    fn peak_bytes(&mut self) -> io::Result<Option<u64>> {
        let (mut child, mut peak) = (self.command.spawn()?, None);
        while child.try_wait()?.is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kibibytes = status.lines().find_map(|line| {
                line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<u64>().ok()
            });
            peak = peak.max(kibibytes.map(|kibibytes| kibibytes * 1024));
            std::thread::sleep(Duration::from_micros(200));
        }
        Ok(peak)
    }
}

pub fn race<const N: usize>(mut contenders: [Contender; N]) -> io::Result<[Timed; N]> {
    let mut best = [Timed { seconds: f64::INFINITY, peak_bytes: None }; N];
    for (contender, best) in
        contenders.iter_mut().zip(&mut best).filter(|(contender, _)| contender.watches_memory)
    {
        best.peak_bytes = contender.peak_bytes()?;
    }
    let mut used = [Duration::ZERO; N];
    for index in (0..N).cycle().take(N * ROUNDS) {
        if used[index] < ENOUGH {
            let time = contenders[index].time()?;
            used[index] += time;
            best[index].seconds = best[index].seconds.min(time.as_secs_f64());
        }
    }
    Ok(best)
}
