//! A program that is talked to in lines, that can be given up on, and that leaves nothing behind.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::time::Duration;

use super::patience;
use super::protocol::Answer;

const MOST_LINE_BYTES: u64 = 64 << 10;

/// Why an exchange with a program ended early.
pub enum Breakdown {
    Died,
    Hung,
    OutOfTurn,
    AnsweredTwice,
    Version(usize),
}

pub struct Process {
    child: Child,
    requests: Sender<Vec<u8>>,
    answers: Receiver<Answer>,
    /// The other lines of its standard output, and those of its standard error, once each has ended.
    remarks: [Receiver<Vec<String>>; 2],
}

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        // A group of its own lets a wrapper script be stopped together with what it started.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;

        // Pipes block, so threads work them and the caller can give up on a program that hangs.
        let ((requests, to_send), (answered, answers)) = (channel::<Vec<u8>>(), sync_channel(1024));
        let [(printed, output), (complained, errors)] = [channel(), channel()];
        if let (Some(mut stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        {
            std::thread::spawn(move || {
                to_send.iter().try_for_each(|bytes| stdin.write_all(&bytes))
            });
            std::thread::spawn(move || {
                let others = lines(stdout).filter(|line| {
                    Answer::read(line).map(|answer| answered.send(answer)).is_none()
                });
                printed.send(first_and_last(others))
            });
            std::thread::spawn(move || complained.send(first_and_last(lines(stderr))));
        }
        Ok(Self { child, requests, answers, remarks: [output, errors] })
    }

    pub fn send(&self, request: Vec<u8>) {
        // A program that has gone shows in its next answer.
        let _ = self.requests.send(request);
    }

    pub fn answer(&self) -> Result<Answer, Breakdown> {
        self.answers.recv_timeout(patience()).map_err(|error| match error {
            RecvTimeoutError::Disconnected => Breakdown::Died,
            RecvTimeoutError::Timeout => Breakdown::Hung,
        })
    }

    /// Stops it, and returns what it printed outside the protocol, on one line.
    pub fn last_words(mut self) -> String {
        self.stop();
        self.answers = channel().1;
        let ended = |lines: &Receiver<_>| lines.recv_timeout(Duration::from_secs(2)).ok();
        self.remarks.iter().filter_map(ended).flatten().collect::<Vec<_>>().join(" / ")
    }

    fn stop(&mut self) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::KILL,
        );
        let _ = self.child.kill();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
        let _ = self.child.wait();
    }
}

fn lines(pipe: impl Read) -> impl Iterator<Item = String> {
    let mut reader = BufReader::new(pipe);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = (&mut reader).take(MOST_LINE_BYTES).read_until(b'\n', &mut line).ok()?;
        (length > 0)
            .then(|| String::from_utf8_lossy(&line).trim_start_matches('\u{FEFF}').trim().into())
    })
}

/// Java puts the cause of a failure before the stack trace, and Python after it.
fn first_and_last(lines: impl Iterator<Item = String>) -> Vec<String> {
    const EACH: usize = 3;
    let mut kept: Vec<String> = Vec::new();
    for line in lines.filter(|line| !line.is_empty()) {
        kept.push(line.chars().take(300).collect());
        if kept.len() > 2 * EACH + 1 {
            kept.splice(EACH..EACH + 2, ["…".into()]);
        }
    }
    kept
}
