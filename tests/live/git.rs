//! A live folder that is a Git repository.

use crate::{barrier, pair};
use std::fmt::Write;

/// Two commits that share little: changed, moved, added and removed files, a file that becomes a folder,
/// other modes, line ends and rules, and a tracked file that the rules ignore.
const TWO_COMMITS: &str = r#"
    git init -q -b old; git config user.name T; git config user.email t@example.com
    mkdir -p src/old docs
    for n in $(seq 60); do seq $n $((n + 200)) >src/$n.txt; seq 1$n 2$n >src/old/$n.txt; done
    echo '*.log' >.gitignore; echo file >shape; echo text >docs/ends; echo run >run; echo typed: >notes
    git add -A; git commit -qm old; git checkout -qb new
    mv src/old src/new; rm src/1?.txt src/new/2?.txt shape; sed -i '3~7s/$/ changed/; 5~31d' src/*.txt
    mkdir -p shape lib/deep; for n in $(seq 40); do seq $n 99 >lib/deep/$n.txt; done
    echo '*.tmp' >>.gitignore; echo kept >lib/kept.log; echo inner >shape/inner; printf 'text\r\n' >docs/ends; chmod +x run
    git add -Af; git commit -qm new; git checkout -q old
"#;

#[test]
fn switching_between_two_commits_while_a_guest_types_leaves_only_the_typing() {
    let (folder, _host, _guest) = pair(TWO_COMMITS);
    let (mut typed, mut rng) = (String::from("typed:\n"), fastrand::Rng::with_seed(2));
    for (round, branch) in ["new", "old"].into_iter().cycle().take(21).enumerate() {
        let pause = rng.choice(["0", "0.02", "0.1", "0.4", "0.9"]).unwrap();
        let keys = format!("for key in a b c; do echo {round}$key >>guest/notes; sleep 0.01; done");
        folder.shell(&format!("({keys}) & git -C host checkout -q {branch}; wait; sleep {pause}"));
        write!(typed, "{round}a\n{round}b\n{round}c\n").unwrap();
    }
    folder.comes_to_hold("host/notes", &typed);
    folder.come_to_agree("host", "guest");
    barrier(&folder, "guest", "host");
    assert_eq!(folder.shell("git -C host status --porcelain --ignored"), " M notes\n!! .cairn/\n");

    folder.shell("git -C host stash -q");
    folder.comes_to_hold("guest/notes", "typed:\n");
    folder.shell("git -C host clean -qfdx; git -C host stash pop -q");
    folder.comes_to_hold("guest/notes", &typed);
    barrier(&folder, "guest", "host");
    assert_eq!(folder.shell("git -C host status --porcelain --ignored"), " M notes\n!! .cairn/\n");
}
