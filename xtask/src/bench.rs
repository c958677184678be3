//! The figures of `docs/performance.md`. Each is the median of ratios between two commands that run in turn, so it
//! holds on a noisy machine. Needs `find` and `sed`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use wait4::Wait4;

const EDITED: &str = "Buildings/Fluid/Sensors/Examples/Pressure.mo";
const ALL: &[&str] = &["cold", "threads", "warm", "watch", "small", "write", "scale", "script", "sysml"];

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    mebibytes: f64,
}

struct Bench {
    program: PathBuf,
    corpus: PathBuf,
    scratch: PathBuf,
}

/// Copies a folder; `filter` may change a file, or leave it out.
pub(crate) fn copy(from: &Path, to: &Path, filter: &impl Fn(&Path, Vec<u8>) -> Option<Vec<u8>>) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from).with_context(|| format!("cannot list {}", from.display()))? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        if path.is_dir() {
            copy(&path, &to.join(name), filter)?;
        } else if let Some(bytes) = filter(&path, fs::read(&path)?) {
            fs::write(to.join(name), bytes)?;
        }
    }
    Ok(())
}

fn measure(mut command: Command) -> Result<Cost> {
    let start = Instant::now();
    let usage = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
    ensure!(matches!(usage.status.code(), Some(0 | 1)), "{command:?} failed");
    Ok(Cost { seconds: start.elapsed().as_secs_f64(), mebibytes: usage.rusage.maxrss as f64 / f64::from(1 << 20) })
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The first pair warms the caches, and does not count.
fn compare(
    label: &str,
    runs: usize,
    ours: impl Fn() -> Result<Command>,
    other: impl Fn() -> Result<Command>,
) -> Result<()> {
    let pairs: Vec<(Cost, Cost)> =
        (0..=runs).map(|_| Ok((measure(ours()?)?, measure(other()?)?))).collect::<Result<_>>()?;
    let of = |figure: fn(&(Cost, Cost)) -> f64| median(pairs[1..].iter().map(figure).collect());
    let (ratio, ours, other) =
        (of(|it| it.0.seconds / it.1.seconds), of(|it| it.0.seconds * 1e3), of(|it| it.1.seconds * 1e3));
    println!(
        "{label}: {ratio:.2} ({ours:.0} ms, {:.0} MiB against {other:.0} ms, {:.0} MiB)",
        of(|it| it.0.mebibytes),
        of(|it| it.1.mebibytes)
    );
    Ok(())
}

pub(crate) fn run(figures: &[String]) -> Result<()> {
    let (scratch, corpus) = (tempfile::tempdir()?, crate::corpus::folder()?);
    ensure!(corpus.join("pair-buildings").exists(), "the corpus is missing: run `cargo xtask corpus`");
    let bench = Bench { program: crate::build()?, corpus, scratch: scratch.path().to_owned() };
    let figures: Vec<&str> =
        if figures.is_empty() { ALL.to_vec() } else { figures.iter().map(String::as_str).collect() };
    figures.into_iter().try_for_each(|figure| bench.fresh().and_then(|()| bench.figure(figure)))
}

impl Bench {
    fn fresh(&self) -> Result<()> {
        let _ = fs::remove_dir_all(self.scratch.join("one"));
        copy(&self.corpus.join("pair-buildings"), &self.scratch.join("one"), &|_, bytes| Some(bytes))
    }

    /// `{name}` in `line` is that folder of the corpus.
    fn moconv(&self, line: &str) -> Command {
        let word = |word: &str| {
            word.strip_prefix('{').map_or_else(|| word.into(), |name| self.corpus.join(name.trim_end_matches('}')))
        };
        let mut command = Command::new(&self.program);
        command
            .args(line.split(' ').map(word))
            .current_dir(&self.scratch)
            .env("XDG_CACHE_HOME", self.scratch.join("cache"));
        command
    }

    fn sed(&self, flags: &[&str]) -> Command {
        let mut command = Command::new("find");
        command.args(["one", "-name", "*.mo", "-exec", "sed"]).args(flags).args([
            "s/Modelica.SIunits/Modelica.Units.SI/g",
            "{}",
            "+",
        ]);
        command.current_dir(&self.scratch);
        command
    }

    fn figure(&self, figure: &str) -> Result<()> {
        let convert = |more: &str| Ok(self.moconv(&format!("convert -L {{msl-4.1.0}} {more}")));
        let (cold, sed) = (|| convert("one --check --no-cache"), || Ok(self.sed(&[])));
        let against_sed =
            |label: &str, line: &str| compare(&format!("{label} / sed"), 3, || Ok(self.moconv(line)), sed);
        match figure {
            "cold" => compare("cold --check / sed", 9, cold, sed),
            "threads" => compare(
                "one thread / two",
                9,
                || convert("one --check --no-cache -j1"),
                || convert("one --check --no-cache -j2"),
            ),
            "warm" => {
                let edit = || {
                    Ok(fs::File::options()
                        .append(true)
                        .open(self.scratch.join("one").join(EDITED))?
                        .write_all(b"// edited\n")?)
                };
                compare("new process after an edit / sed", 9, || edit().and_then(|()| convert("one --check")), sed)
            }
            "watch" => self.watch(median((0..5).map(|_| Ok(measure(cold()?)?.seconds)).collect::<Result<_>>()?)),
            "small" => {
                let model = "model M Modelica.SIunits.Length x; Modelica.Blocks.Sources.Sine s(freqHz=1); annotation(uses(Modelica(version=\"3.2.3\"))); end M;";
                fs::write(self.scratch.join("M.mo"), model)?;
                compare("one small model / sed", 9, || convert("M.mo --check --no-cache"), sed)
            }
            "write" => compare(
                "in place / sed -i",
                3,
                || self.fresh().and_then(|()| convert("one")),
                || self.fresh().map(|()| self.sed(&["-i"])),
            ),
            "scale" => {
                (0..10).try_for_each(|number| self.renamed_copy(number))?;
                compare("ten libraries / one", 3, || convert("ten --check --no-cache"), cold)
            }
            "script" => {
                let pair = "--old {msl-3.2.3/Modelica} --new {msl-4.1.0/Modelica}";
                against_sed("script verify", &format!("script verify {pair}"))?;
                against_sed("script generate", &format!("script generate {pair}"))
            }
            "sysml" => {
                against_sed("sysml export", "sysml export {msl-4.1.0/Modelica} -L {msl-4.1.0} -o Modelica.uml")?;
                let import = || {
                    let _ = fs::remove_dir_all(self.scratch.join("back"));
                    Ok(self.moconv("sysml import Modelica.uml -o back"))
                };
                compare("sysml import / sed", 3, import, sed)
            }
            _ => bail!("the figures are: {}", ALL.join(" ")),
        }
    }

    fn renamed_copy(&self, number: u32) -> Result<()> {
        let rename = |path: &Path, bytes: Vec<u8>| {
            let text =
                path.extension().is_some_and(|it| it == "mo").then(|| String::from_utf8_lossy(&bytes).into_owned())?;
            let ends = [".", ";", "/", " \"", "\n"];
            Some(
                ends.iter()
                    .fold(text, |text, end| {
                        text.replace(&format!("Buildings{end}"), &format!("Buildings{number}{end}"))
                    })
                    .into_bytes(),
            )
        };
        copy(&self.scratch.join("one/Buildings"), &self.scratch.join(format!("ten/Buildings{number}")), &rename)
    }

    /// Edits an equation again and again. A round's time is the one that the program prints, without its waiting.
    fn watch(&self, cold_seconds: f64) -> Result<()> {
        const EDITS: usize = 1000;
        let mut command = self.moconv("convert one -L {msl-4.1.0} --check --watch");
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stderr.take().context("no pipe")?).lines().map_while(Result::ok);
        let mut rounds =
            lines.filter_map(|line| line.split_once("re-resolved in ")?.1.split(' ').next()?.parse::<f64>().ok());
        let resident = |id: u32| {
            let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
            Some(status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse::<u64>().ok()? / 1024)
        };
        let path = self.scratch.join("one").join(EDITED);
        let (text, mut times, mut memory) = (fs::read_to_string(&path)?, Vec::new(), Vec::new());
        rounds.next().context("the first round failed")?;
        for edit in 1..=EDITS {
            let equation = format!("\nequation\n  assert(time{} >= 0, \"{edit}\");\n", "+time".repeat(edit % 7));
            fs::write(&path, text.replacen("\nequation\n", &equation, 1))?;
            times.push(rounds.next().context("a round failed")?);
            memory.extend(resident(child.id()).filter(|_| [100, EDITS].contains(&edit)));
        }
        child.kill().and_then(|()| child.wait())?;
        let round = median(times);
        println!(
            "watch round / cold: {:.3} ({round:.1} ms); MiB after 100 and {EDITS} edits: {memory:?}",
            round / 1e3 / cold_seconds
        );
        Ok(())
    }
}
