//! Lays out the public libraries of `corpus.tsv`. They belong to their authors, and never go into a commit.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};

use crate::output;

pub(crate) fn folder() -> Result<PathBuf> {
    let default = || Some(std::env::home_dir()?.join(".cache").join("moconv").join("corpus"));
    std::env::var_os("MOCONV_CORPUS").map(PathBuf::from).or_else(default).context("set MOCONV_CORPUS")
}

/// `clones` says where each repository is on this machine; without it, each commit is fetched from GitHub.
pub(crate) fn lay_out(clones: Option<&str>) -> Result<()> {
    let corpus = folder()?;
    for row in include_str!("../corpus.tsv").lines().skip(1) {
        let [name, repository, commit, part, converted] = row.split('\t').collect::<Vec<_>>()[..] else {
            bail!("malformed row: {row}")
        };
        let (owner, project) = repository.split_once('/').context("malformed repository")?;
        for (name, commit) in [(name.to_owned(), commit), (format!("{name}.converted"), converted)] {
            if commit == "-" || corpus.join(&name).exists() {
                continue;
            }
            eprintln!("{name}");
            let scratch = tempfile::tempdir()?;
            let clone = match clones {
                Some(template) => PathBuf::from(template.replace("{owner}", owner).replace("{name}", project)),
                None => {
                    output(git(scratch.path()).args(["init", "--bare"]))?;
                    output(git(scratch.path()).args([
                        "fetch",
                        "--depth=1",
                        &format!("https://github.com/{repository}"),
                        commit,
                    ]))?;
                    scratch.path().to_owned()
                }
            };
            // Renamed when whole, so that a run that is cut off leaves nothing that looks complete.
            let partial = corpus.join(format!("{name}.partial"));
            export(&clone, commit, part, &partial)?;
            fs::rename(partial, corpus.join(name))?;
        }
    }
    eprintln!("The corpus is in {}.", corpus.display());
    Ok(())
}

fn git(clone: &Path) -> Command {
    let mut git = Command::new("git");
    git.arg("-C").arg(clone);
    git
}

/// Writes the models, scripts and `package.order` files of one folder of a commit.
fn export(clone: &Path, commit: &str, part: &str, target: &Path) -> Result<()> {
    let listing = String::from_utf8(output(git(clone).args(["ls-tree", "-r", "-z", commit, "--", part]))?)?;
    let mut reader = git(clone).args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut requests, answers) = reader.stdin.take().zip(reader.stdout.take()).context("git has no pipes")?;
    let mut answers = BufReader::new(answers);
    let entries = listing.split('\0').filter_map(|entry| entry.split_once('\t'));
    for (details, path) in
        entries.filter(|(_, path)| [".mo", ".mos", "package.order"].iter().any(|end| path.ends_with(end)))
    {
        writeln!(requests, "{}", details.rsplit(' ').next().unwrap_or_default())?;
        let mut header = String::new();
        answers.read_line(&mut header)?;
        let Ok(size) = header.trim_end().rsplit(' ').next().unwrap_or_default().parse::<usize>() else {
            eprintln!("  {path} is not in this clone");
            continue;
        };
        let mut content = vec![0; size + 1];
        answers.read_exact(&mut content)?;
        let file = target.join(path);
        fs::create_dir_all(file.parent().unwrap_or(target))?;
        fs::write(file, &content[..size])?;
    }
    drop(requests);
    reader.wait()?;
    Ok(())
}
