//! The commands in `docs/writing-protocols.md` and in the examples' comments work as shown.

use crate::{Folder, repository};
use std::fs;

#[test]
fn the_page_on_writing_protocols_runs_as_shown() {
    let page = fs::read_to_string(repository().join("docs/writing-protocols.md")).unwrap();
    let folder = Folder::new();
    for block in page.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        let (first, rest) = body.split_once('\n').unwrap();
        match kind {
            "rules" => folder.write(first.strip_prefix("# ").unwrap(), body),
            "sh" => body.lines().for_each(|command| drop(folder.ok(command))),
            "console" => {
                let output = folder.shell(first.strip_prefix("$ ").unwrap());
                assert_eq!(
                    String::from_utf8([output.stderr, output.stdout].concat()).unwrap(),
                    rest
                );
            }
            other => panic!("no test runs a block of kind `{other}`"),
        }
    }
    assert!(folder.path("phased.rules").exists());
}

#[test]
fn each_example_is_listed_and_its_command_runs() {
    let page = fs::read_to_string(repository().join("docs/writing-protocols.md")).unwrap();
    let folder = Folder::new();
    for entry in fs::read_dir(folder.path("data/protocols")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(
            page.contains(&format!("| `{name}` |")),
            "{name} is not listed"
        );
        let text = folder.read(&format!("data/protocols/{name}"));
        let command = text
            .lines()
            .find_map(|line| line.strip_prefix("#   "))
            .unwrap();
        assert!(command.contains(&name));
        folder.ok(command);
    }
}
