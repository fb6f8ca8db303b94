//! Random repositories, rules and settings: what Cairn leaves out is what `git check-ignore` names.
#![cfg(target_os = "linux")]

pub mod common;

use common::Folder;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::fmt::Write;

/// Gives Git and Cairn a home of their own, which is a link, and no settings of the machine's.
const ENVIRONMENT: &str = "export HOME=$PWD/home GIT_CONFIG_NOSYSTEM=1
    unset XDG_CONFIG_HOME GIT_CONFIG_GLOBAL GIT_DIR GIT_INDEX_FILE GIT_CONFIG_COUNT";
const REPOSITORY: &str = "user/work/site";
const FOLDERS: [&str; 5] = ["", "src/", "src/gen/", "build/", "Docs/"];
const NAMES: [&str; 7] = ["a.txt", "b.log", "B.LOG", ".env", "x1", "key", "note s"];
const PATTERNS: [&str; 18] = [
    "*.log",
    "*.txt",
    ".env",
    "key",
    "/key",
    "gen/",
    "src/gen",
    "build",
    "/build/*",
    "docs/",
    "**/gen/*",
    "src/**",
    "x[0-9]",
    "?.*",
    "*",
    "*/",
    "note\\ s",
    "src/*/a.txt",
];
const CONDITIONS: [&str; 15] = [
    "gitdir:~/work/",
    "gitdir:~/other/",
    "gitdir:site/",
    "gitdir:work/*/.git",
    "gitdir:./work/",
    "gitdir:./",
    "gitdir:SITE/",
    "gitdir/i:SITE/",
    "onbranch:main",
    "onbranch:topic/",
    "onbranch:*",
    "hasconfig:remote.*.url:https://example.invalid/team/**",
    "hasconfig:remote.*.url:https://example.invalid/*",
    "hasconfig:remote.*.url:git@example.invalid:*/**",
    "unknown:condition",
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn patterns(rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..4) {
        let sign = if rng.u8(..4) == 0 { "!" } else { "" };
        writeln!(text, "{sign}{}", pick(rng, &PATTERNS)).unwrap();
    }
    text
}

/// Settings that name lists of patterns, and include further settings until `depth` is used up.
fn settings(folder: &Folder, rng: &mut Rng, depth: u32) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..3) {
        let name = format!("file-{}", rng.u32(..));
        if depth == 0 || rng.u8(..4) == 0 {
            folder.write(&format!("user/{name}"), patterns(rng));
            writeln!(text, "[core]\nexcludesFile = ~/{name}").unwrap();
            text += pick(rng, &["", "", "", "ignoreCase\n", "ignorecase = false\n"]);
            continue;
        }
        folder.write(&format!("user/{name}"), settings(folder, rng, depth - 1));
        match rng.u8(..4) {
            0 => text += "[include]\n",
            _ => writeln!(text, "[includeIf \"{}\"]", pick(rng, &CONDITIONS)).unwrap(),
        }
        writeln!(text, "path = ~/{name}").unwrap();
    }
    text
}

/// Returns the paths of the repository's files.
fn make_repository(folder: &Folder, rng: &mut Rng) -> Vec<String> {
    let mut files = Vec::new();
    for within in FOLDERS {
        for name in NAMES {
            files.push(format!("{within}{name}"));
            folder.write(&format!("{REPOSITORY}/{within}{name}"), "text");
        }
        if rng.u8(..4) == 0 {
            files.push(format!("{within}.gitignore"));
            folder.write(&format!("{REPOSITORY}/{within}.gitignore"), patterns(rng));
        }
    }
    folder.write("user/.config/git/ignore", patterns(rng));
    // The user's settings are a link into a folder of dotfiles, or a plain file.
    let own = pick(rng, &["user/.gitconfig", "user/dotfiles/gitconfig"]);
    folder.write(own, settings(folder, rng, 2));
    folder.write("exclude", if rng.u8(..3) == 0 { patterns(rng) } else { String::new() });
    folder.write("local", if rng.u8(..4) == 0 { settings(folder, rng, 1) } else { String::new() });
    let branch = pick(rng, &["main", "topic/one"]);
    let remote =
        pick(rng, &["https://example.invalid/team/site.git", "git@example.invalid:team/site"]);
    let tracked = &files[rng.usize(..files.len())];
    folder.shell(&format!(
        "top=$PWD; ln -s user home; [ -e user/.gitconfig ] || ln -s dotfiles/gitconfig user/.gitconfig
         cd {REPOSITORY}; git init -q -b {branch}; git remote add origin {remote}; git add -f '{tracked}'
         mkdir -p .git/info; cp $top/exclude .git/info/exclude; cat $top/local >>.git/config"
    ));
    files
}

/// Returns how many files are ignored, and how many are not.
fn compare(seed: u64) -> (usize, usize) {
    let folder = Folder::new();
    let files = make_repository(&folder, &mut Rng::with_seed(seed));
    folder.write("paths", files.join("\0"));
    let check = format!("git -C {REPOSITORY} check-ignore -z --stdin <paths || [ $? = 1 ]");
    let ignored = folder.shell(&format!("{ENVIRONMENT}; {check}"));
    let ignored: BTreeSet<_> = ignored.split_terminator('\0').collect();
    let expected: BTreeSet<_> =
        files.iter().map(String::as_str).filter(|it| !ignored.contains(it)).collect();

    folder.start(ENVIRONMENT, &format!("import {REPOSITORY} s.ron")).ok();
    let report = folder.script("", "--from s.ron --json").ok();
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let imported: BTreeSet<_> =
        report["files"].as_object().unwrap().keys().map(|path| &path[1..]).collect();
    assert_eq!(imported, expected, "seed {seed}");
    (ignored.len(), expected.len())
}

#[test]
fn what_is_left_out_is_what_git_ignores() {
    let seeds = std::env::var("CAIRN_SEEDS").unwrap_or("0..60".into());
    let (from, to) = seeds.split_once("..").unwrap();
    let (ignored, shared): (Vec<_>, Vec<_>) =
        (from.parse().unwrap()..to.parse().unwrap()).map(compare).unzip();
    // The seeds must give both answers often, or they would compare nothing.
    for counts in [ignored, shared] {
        assert!(counts.iter().sum::<usize>() > 5 * counts.len());
    }
}
