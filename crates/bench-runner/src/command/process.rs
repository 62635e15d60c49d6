//! Runs a program within limits of time and output, and leaves no process behind.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

const MOST_STDERR_BYTES: u64 = 16 << 20;
const STDERR_BYTES_READ: u64 = 256 << 10;
const LINES_SHOWN: usize = 4;
const LETTERS_SHOWN_OF_A_LINE: usize = 240;
const POLL: Duration = Duration::from_millis(2);

pub struct Program {
    pub executable: PathBuf,
    /// The program and its arguments, as the config has them.
    pub words: Vec<String>,
    pub folder: PathBuf,
    pub timeout: Duration,
    /// What it calls the first node.
    pub index_base: usize,
    /// A JSON object, which each request passes on.
    pub parameters: serde_json::Value,
}

pub enum Ending {
    Success,
    Status(ExitStatus),
    TimedOut,
    Flooded,
}

pub struct Call {
    pub ending: Ending,
    pub stdout: String,
    /// Its first error and its last lines, joined into one.
    pub stderr_gist: String,
    pub has_traceback: bool,
}

impl Program {
    pub fn run(&self, request: &Path, most_stdout_bytes: u64) -> io::Result<Call> {
        // Files, since a grandchild that keeps a pipe open would block its reader for ever.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.executable);
        command.args(&self.words[1..]).arg(request).current_dir(&self.folder);
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        let mut family = Family::spawn(&mut command)?;
        let start = Instant::now();
        let ending = loop {
            let status = family.program.try_wait()?;
            if stdout.metadata()?.len() > most_stdout_bytes
                || stderr.metadata()?.len() > MOST_STDERR_BYTES
            {
                break Ending::Flooded;
            }
            match status {
                Some(status) if status.success() => break Ending::Success,
                Some(status) => break Ending::Status(status),
                None if start.elapsed() > self.timeout => break Ending::TimedOut,
                None => std::thread::sleep(POLL),
            }
        };
        drop(family);
        let stderr = end_of(stderr, STDERR_BYTES_READ)?;
        let has_traceback = stderr.contains("Traceback (most recent call last)")
            || stderr.contains("error: called from");
        Ok(Call {
            ending,
            stdout: end_of(stdout, most_stdout_bytes)?,
            stderr_gist: gist(&stderr),
            has_traceback,
        })
    }
}

fn end_of(mut file: File, bytes: u64) -> io::Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(bytes)))?;
    let mut end = Vec::new();
    file.take(bytes).read_to_end(&mut end)?;
    Ok(String::from_utf8_lossy(&end).into_owned())
}

/// Python ends with its error. Octave, MATLAB and R begin with theirs, and then list the calls.
fn gist(text: &str) -> String {
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let end = lines.len().saturating_sub(LINES_SHOWN);
    let is_error = |line: &&str| {
        let line = line.to_lowercase();
        line.starts_with("error") || line.starts_with("parse error")
    };
    let start = lines[..end].iter().position(is_error).unwrap_or(end);
    let mut shown = lines[start..end.min(start + LINES_SHOWN)].to_vec();
    shown.extend((start + LINES_SHOWN < end).then_some("…"));
    shown.extend(&lines[end..]);
    let clip = |line: &str| line.chars().take(LETTERS_SHOWN_OF_A_LINE).collect::<String>();
    Vec::from_iter(shown.into_iter().map(clip)).join(" | ").replace(char::is_control, " ")
}

/// A program and whatever it starts, all of which end when this is dropped.
struct Family {
    program: Child,
    warden: Option<Child>,
}

impl Family {
    /// The program joins the process group of a warden, which waits for its input to close and
    /// then kills the group. That input also closes when this process dies, even by `kill -9`,
    /// which no signal handler could see. The warden's script is fixed: no user text reaches it.
    #[cfg(unix)]
    fn spawn(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut warden = Command::new("/bin/sh")
            .args(["-c", "read line; kill -s KILL 0"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        match command.process_group(warden.id() as i32).spawn() {
            Ok(program) => Ok(Self { program, warden: Some(warden) }),
            Err(error) => warden.wait().and(Err(error)),
        }
    }

    #[cfg(not(unix))]
    fn spawn(command: &mut Command) -> io::Result<Self> {
        Ok(Self { program: command.spawn()?, warden: None })
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // Each of these fails only if the process has ended already. `wait` closes the input.
        let _ = self.warden.as_mut().map(Child::wait);
        let _ = self.program.kill();
        let _ = self.program.wait();
    }
}

pub fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    let may_run =
        |metadata: &std::fs::Metadata| std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0;
    #[cfg(not(unix))]
    let may_run = |_: &std::fs::Metadata| true;
    path.metadata().is_ok_and(|metadata| metadata.is_file() && may_run(&metadata))
}
