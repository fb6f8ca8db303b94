//! What people do with a live folder.

use crate::common::{Folder, eventually};
use crate::{barrier, pair};

#[test]
fn saves_moves_and_deletions_go_both_ways() {
    let (folder, host, guest) = pair("mkdir -p src empty; echo one >src/a.txt; echo two >b.txt");
    assert_eq!(
        (folder.read("guest/src/a.txt"), &*guest.lines[0]),
        (b"one\n".into(), "Watching guest")
    );
    for change in [
        "echo more >>host/b.txt",
        "sed -i s/one/ONE/ guest/src/a.txt",
        "cd host; mv b.txt b.txt~; echo new >b.txt; rm b.txt~",
        "mv guest/src guest/lib",
        "mkdir -p host/x/y; echo deep >'host/x/y/a b é.txt'; chmod +x host/b.txt",
        "rm -r guest/x; echo file >guest/x; rmdir guest/empty",
    ] {
        folder.shell(change);
        folder.come_to_agree("host", "guest");
    }
    let end = folder.shell("cd guest; grep -r --exclude-dir=.cairn '' | sort; ./b.txt 2>&1 | grep -c new; cat ../host/.cairn/trash/*/x/y/*");
    assert_eq!(end, "b.txt:new\nlib/a.txt:ONE\nx:file\n1\ndeep\n");
    host.says("Bo joined");
    guest.stop();
    host.says("Bo left");
}

#[test]
fn every_file_keeps_its_bytes_around_an_edit() {
    let files: [(&str, &[u8], &[u8]); 6] = [
        ("crlf", b"a\r\nb\r\n", b"+a\r\nb\r\n"),
        ("mixed", b"a\nb\r\nc\rd\n", b"+a\nb\r\nc\rd\n"),
        ("marked", b"\xef\xbb\xbfa", b"\xef\xbb\xbf+a"),
        ("wide", b"\xff\xfea\0\r\0\n\0", b"\xff\xfe+\0a\0\r\0\n\0"),
        ("legacy", b"tr\xe8s appr\xe9ci\xe9 \xe0 No\xebl", b"+tr\xe8s appr\xe9ci\xe9 \xe0 No\xebl"),
        (
            "stray",
            b"\xc3\xa9\xc3\xa9\xc3\xa9\xc3\xa9\xc3\xa9 \xe9",
            b"+\xc3\xa9\xc3\xa9\xc3\xa9\xc3\xa9\xc3\xa9 \xe9",
        ),
    ];
    let (folder, host, _guest) = pair("echo text >converted");
    for (name, bytes, edited) in files {
        folder.write(&format!("guest/{name}"), bytes);
        folder.comes_to_hold(&format!("host/{name}"), bytes);
        folder.run(host.invite(), &format!("1: open({name})\n1: insert(+,1)"), "").ok();
        ["host", "guest"]
            .iter()
            .for_each(|side| folder.comes_to_hold(&format!("{side}/{name}"), edited));
    }
    folder.write("host/converted", "text\r\n");
    folder.comes_to_hold("guest/converted", "text\r\n");

    folder.run(host.invite(), "1: open(legacy)\n1: insert(漢,1)", "").ok();
    host.says("legacy: not written: '漢' on line 1 does not exist in its encoding, windows-1252");
    assert_eq!(folder.read("host/legacy"), files[4].2);
}

#[test]
fn both_sides_merge_after_being_off_and_the_invite_stays() {
    let (folder, host, guest) = pair("printf 'a\\nb\\nc\\n' >f; echo x >moved; echo y >gone");
    let invites = host.lines.clone();
    [guest, host].into_iter().for_each(crate::Live::stop);
    folder.shell("sed -i s/a/A/ host/f; mv host/moved host/new; sed -i s/c/C/ guest/f; echo z >>guest/moved; rm guest/gone");
    let guest = folder.join_folder(&invites[0], "guest", "");
    guest.says("Offline");
    assert_eq!(folder.share("host", "").lines, invites);
    let _host = folder.share("host", "");
    folder.comes_to_hold("host/f", "A\nb\nC\n");
    folder.comes_to_hold("host/new", "x\nz\n");
    folder.come_to_agree("host", "guest");
    assert!(eventually(|| !folder.path("host/gone").exists()));
}

#[test]
fn a_second_cairn_on_a_live_path_says_so() {
    let (folder, host, _guest) = pair("mkdir sub; echo a >a");
    let join = |path| format!("join '{}' --folder {path}", host.invite());
    for call in [
        "share host",
        "share host/sub",
        "share host/a",
        "share guest",
        &join("guest"),
        &join("host/new"),
    ] {
        folder.cairn(call).fails("another Cairn is keeping it live");
    }
    assert!(!folder.path("host/new").exists());
    folder.cairn("share missing").fails("missing: No such file");
}

#[test]
fn a_single_file_is_shared_alone_and_leaves_nothing_behind() {
    let folder = Folder::new();
    folder.shell("mkdir host; echo text >host/notes.txt; echo secret >host/other");
    let host = folder.share("host/notes.txt", "");
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.shell("cd guest; mv notes.txt renamed; echo more >>renamed; echo new >other");
    folder.comes_to_hold("host/notes.txt", "text\nmore\n");
    host.says("other: not written: only one file is shared");
    host.stop();
    assert_eq!(folder.shell("ls -A host; cat host/other"), "notes.txt\nother\nsecret\n");
}

#[test]
fn a_folder_that_is_made_anew_takes_nothing_back_from_the_host() {
    let (folder, host, guest) = pair("echo new >a; echo b >b");
    guest.stop();
    folder.shell("rm -r guest; mkdir guest; echo old >guest/a");
    let guest = folder.join_folder(host.invite(), "guest", "");
    guest.says("skipped a: it was here before the folder joined");
    barrier(&folder, "guest", "host");
    assert_eq!(folder.shell("cat host/a host/b guest/a guest/b"), "new\nb\nold\nb\n");
    folder.shell("rm guest/a");
    folder.come_to_agree("host", "guest");
    assert_eq!(folder.read("guest/a"), b"new\n");
}

#[test]
fn a_read_only_guest_that_polls_follows_the_host() {
    let (folder, host, _guest) = pair("echo one >a");
    let viewer = folder.join_folder(&host.lines[1], "viewer", "--poll");
    folder.write("viewer/a", "mine");
    viewer.says("a: it was changed in a read-only folder, so that version is now .cairn/kept/");
    folder.shell("echo two >>guest/a");
    folder.comes_to_hold("viewer/a", "one\ntwo\n");
    assert_eq!(folder.shell("cat viewer/.cairn/kept/*/a"), "mine");
}

#[test]
fn text_that_a_stale_save_deletes_is_brought_back_on_request() {
    let (folder, host, _guest) = pair("echo one >a");
    folder.cairn("bring-back host/a").fails("no save on this machine has deleted");
    folder.shell("echo theirs >>guest/a");
    folder.comes_to_hold("host/a", "one\ntheirs\n");
    folder.write("host/a", "mine\none\n");
    host.says("a: a save deleted text that Bo had just written");
    host.says("run: cairn bring-back host/a");
    folder.cairn("bring-back host/a").ok();
    folder.comes_to_hold("guest/a", "mine\none\ntheirs\n");
}

#[test]
fn a_start_that_fails_says_why_and_leaves_no_work_folder() {
    let (folder, host, guest) = pair("printf '\\0\\1' >../image");
    folder.cairn("share image").fails("image: it is a binary file");
    let old = host.invite().to_owned();
    host.stop();
    let host = folder.share("host", "--renew");
    guest.fails("renewed its invites");
    folder.cairn(&format!("join '{old}' --folder other")).fails("renewed its invites");
    assert_eq!(folder.shell("find . -name '.cairn*' | sort"), "./guest/.cairn\n./host/.cairn\n");
    assert!(!folder.path("other").exists());
    folder.cairn(&format!("share '{old}'")).fails("that is an invite");
    folder.write("guest/offline", "kept");
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.comes_to_hold("host/offline", "kept");
}

#[test]
fn a_program_that_keeps_making_and_deleting_files_holds_nothing_up() {
    let folder = Folder::new();
    folder.shell("mkdir host; touch host/a host/b host/gone");
    let churn = "(n=0; while [ -d host ] && [ $n -lt 9000 ]; do n=$((n+1)); echo $n >host/t$n; \
        rm -f host/t$((n-5)); sleep 0.02; done) >/dev/null 2>&1 &";
    folder.shell(churn);
    let host = folder.share("host", "");
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.shell("rm host/gone");
    assert!(eventually(|| !folder.path("guest/gone").exists()));
}

#[test]
fn a_removed_folder_lies_whole_in_the_trash_and_takes_a_few_lines_to_report() {
    let (folder, host, _guest) =
        pair("mkdir -p src/deep; seq 40 | split -l 1 - src/deep/; touch a; cp -r src ..");
    folder.shell("rm -r guest/src");
    host.says("More files were removed");
    barrier(&folder, "guest", "host");
    assert_eq!(folder.shell("diff -r src host/.cairn/trash/*/src && echo same"), "same\n");
}
