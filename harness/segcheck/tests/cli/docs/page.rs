//! Finds the commands of a Markdown page, and what its marks say of them.

use std::fs;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// In running text, code is taken for a command if it starts with one of these.
const PROGRAMS: [&str; 7] = ["segcheck", "cargo", "sudo", "sqlite3", "python3", "scripts/", "/usr/bin/"];

pub struct Page {
    pub name: String,
    pub steps: Vec<Step>,
    /// The text of all its code, commands or not.
    pub code: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub enum Step {
    Save { name: String, content: String },
    Run(Command),
}

#[derive(Debug, PartialEq)]
pub struct Command {
    pub text: String,
    /// What a `console` block shows after it.
    pub output: Option<String>,
}

/// What the comments before a block say of it.
#[derive(Default)]
struct Marks {
    is_run_elsewhere_or_never: bool,
    file: Option<String>,
}

pub fn pages() -> Vec<Page> {
    let mut names = vec!["README.md".to_owned()];
    find_pages("docs", &mut names);
    names.sort();
    let read = |name: String| Page::parse(&name, &fs::read_to_string(Path::new(ROOT).join(&name)).unwrap());
    names.into_iter().map(read).collect::<Result<_, _>>().unwrap()
}

fn find_pages(folder: &str, names: &mut Vec<String>) {
    for entry in fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(Result::unwrap) {
        let name = format!("{folder}/{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            find_pages(&name, names);
        } else if name.ends_with(".md") {
            names.push(name);
        }
    }
}

impl Page {
    fn parse(name: &str, markdown: &str) -> Result<Self, String> {
        let mut page = Self { name: name.into(), steps: Vec::new(), code: Vec::new() };
        let (mut marks, mut depth, mut block) = (Marks::default(), 0, Vec::new());
        for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
            depth += i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
            block.push(event);
            if depth == 0 {
                let added = match block[0] {
                    Event::Start(Tag::HtmlBlock) => page.add_mark(&block, &mut marks),
                    _ => page.add_block(&block, std::mem::take(&mut marks)),
                };
                added.map_err(|cause| format!("{name}: {cause}"))?;
                block.clear();
            }
        }
        Ok(page)
    }

    fn add_mark(&mut self, block: &[Event], marks: &mut Marks) -> Result<(), String> {
        let Event::Html(html) = &block[1] else { return Ok(()) };
        let Some(comment) = html.trim().strip_prefix("<!--") else { return Ok(()) };
        let mark = comment.trim_end_matches("-->").trim();
        match mark.split_once(": ").unwrap_or((mark, "")) {
            ("run by CI", "") => marks.is_run_elsewhere_or_never = true,
            ("not run", reason) if !reason.is_empty() => marks.is_run_elsewhere_or_never = true,
            ("file", name) if !name.is_empty() => marks.file = Some(name.into()),
            ("given", line) if !line.is_empty() => self.steps.push(Step::Run(Command::new(line))),
            _ => return Err(format!("`{mark}` is no mark")),
        }
        Ok(())
    }

    /// A paragraph, a table, a list or a block of code.
    fn add_block(&mut self, block: &[Event], mut marks: Marks) -> Result<(), String> {
        let (mut commands, mut language, mut content) = (Vec::new(), "", String::new());
        for event in block {
            match event {
                Event::Code(code) => {
                    commands.extend(is_whole_command(code).then(|| Command::new(code)));
                    self.code.push(code.to_string());
                }
                Event::Start(Tag::CodeBlock(kind)) => {
                    language = if let CodeBlockKind::Fenced(language) = kind { language } else { "" };
                    content.clear();
                }
                Event::Text(text) => content.push_str(text),
                Event::End(TagEnd::CodeBlock) => {
                    let joined = content.replace("\\\n", "");
                    commands.extend(commands_in(language, &joined)?);
                    self.code.extend(joined.lines().map(String::from));
                    self.steps
                        .extend(marks.file.take().map(|name| Step::Save { name, content: content.clone() }));
                }
                _ => {}
            }
        }
        match (marks.is_run_elsewhere_or_never, commands.is_empty(), marks.file) {
            (true, true, _) => return Err("a mark stands before no command".into()),
            (_, _, Some(name)) => return Err(format!("no block of code follows the mark of {name}")),
            (true, false, None) => {}
            (false, _, None) => self.steps.extend(commands.into_iter().map(Step::Run)),
        }
        Ok(())
    }
}

fn commands_in(language: &str, content: &str) -> Result<Vec<Command>, String> {
    let mut commands: Vec<Command> = Vec::new();
    for line in content.lines() {
        match (language, line.strip_prefix("$ ")) {
            ("sh" | "bash" | "shell", _) if line.trim().is_empty() || line.starts_with('#') => {}
            ("sh" | "bash" | "shell", _) => commands.push(Command::new(line)),
            ("console", Some(text)) => commands.push(Command::new(text)),
            ("console", None) => {
                let command = commands.last_mut().ok_or("a console block starts with `$ `")?;
                *command.output.get_or_insert_default() += &format!("{line}\n");
            }
            ("" | "text", after_prompt) if after_prompt.is_some() || is_whole_command(line) => {
                return Err(format!("`{line}` belongs in an sh or a console block"));
            }
            _ => {}
        }
    }
    Ok(commands)
}

/// Not so a command's name (`segcheck list`), a flag's (`segcheck read --calibration`), or a form with a
/// placeholder (`segcheck replay DIR`).
fn is_whole_command(code: &str) -> bool {
    let words = words_of(code);
    let is_placeholder = |word: &&str| {
        let stem = word.split(['.', '/', '|']).next().unwrap_or_default().trim_matches(['[', ']']);
        stem.len() > 1 && stem.chars().all(|letter| letter.is_ascii_uppercase())
    };
    match words[..] {
        ["segcheck", .., last] if last.starts_with("--") || words.iter().any(is_placeholder) => false,
        [program, _, _, ..] => PROGRAMS
            .iter()
            .any(|known| program == *known || known.ends_with('/') && program.starts_with(known)),
        _ => false,
    }
}

/// From the program on: variables that are set for it are left out.
pub fn words_of(line: &str) -> Vec<&str> {
    line.split_whitespace().skip_while(|word| word.contains('=')).take_while(|word| *word != "#").collect()
}

impl Command {
    fn new(text: &str) -> Self {
        Self { text: text.trim().into(), output: None }
    }

    fn comment(&self) -> &str {
        self.text.split_once(" # ").map_or("", |(_, comment)| comment)
    }

    pub fn exit_code(&self) -> i32 {
        self.comment().split_once("exits ").and_then(|(_, code)| code.get(..1)?.parse().ok()).unwrap_or(0)
    }

    pub fn runs_until_stopped(&self) -> bool {
        self.comment().contains("until Ctrl-C")
    }
}

#[test]
fn commands_are_found_wherever_they_stand_unless_they_are_marked() {
    let markdown = "Try `segcheck send 76 look`, `segcheck list` or `segcheck replay DIR`.\n\n\
        <!-- not run: it installs -->\n```sh\nsudo apt install a\n```\n\n\
        <!-- given: touch a -->\n- In a list:\n  ```sh\n  # A remark\n  one \\\n  two # exits 3\n  ```\n\n\
        ```console\n$ three\n3\n```\n";
    let steps = Page::parse("a.md", markdown).unwrap().steps;
    let [send, given, two] = ["segcheck send 76 look", "touch a", "one two # exits 3"].map(Command::new);
    assert_eq!([send.exit_code(), two.exit_code()], [0, 3]);
    assert_eq!(
        steps,
        [send, given, two, Command { output: Some("3\n".into()), ..Command::new("three") }].map(Step::Run)
    );
}

#[test]
fn a_page_cannot_hide_a_command() {
    for markdown in [
        "<!-- not run -->\n```sh\none\n```",
        "<!-- not run: it is slow -->\n\nText.\n\n```sh\none\n```",
        "```\nsegcheck send 76 look\n```",
        "```text\n$ one\n```",
    ] {
        assert!(Page::parse("a.md", markdown).is_err(), "{markdown}");
    }
}
