//! What only holds beside 09cc7e5, whose protocol has no executable bit and no line ends.

use super::released_and_current;
use crate::common::eventually;

#[test]
#[ignore = "needs the released binary"]
fn a_live_folder_joins_a_released_host_and_keeps_its_attributes_to_itself() {
    let (released, current) = released_and_current();
    let server = released.serve("", "");
    let _guest = current.join_folder(&server.edit, "guest", "");
    current.shell(r"chmod +x guest/document.txt; printf 'a\r\n' >guest/document.txt");
    assert!(eventually(|| released.export() == "a\n"));
    released.run(&server.edit, r#"1: insert("b\n",1)"#, "").ok();
    current.comes_to_hold("guest/document.txt", "b\r\na\r\n");
    current.shell("test -x guest/document.txt");
}
