//! Each protocol's page of docs lists exactly its clauses. The hazards have a page of their own.

use std::path::Path;

use segcheck_spec::{PROTOCOL_IDS, clauses, hazards};

#[test]
fn each_page_lists_its_clauses() {
    for id in PROTOCOL_IDS {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../docs/protocols/{id}.md"));
        let page = std::fs::read_to_string(&path).unwrap();
        let listed: Vec<_> = page
            .split("\n## Clauses")
            .skip(1)
            .flat_map(str::lines)
            .filter(|line| line.starts_with("| `"))
            .collect();
        let rows: Vec<_> = (clauses(id).unwrap().iter())
            .filter(|clause| !hazards::ALL.contains(clause))
            .map(|clause| {
                format!("| `{}` | {} | {} | {} |", clause.id, clause.level, clause.rule, clause.source)
            })
            .collect();
        assert!(listed == rows, "the table of {} should be:\n{}", path.display(), rows.join("\n"));
    }
}

#[test]
fn the_page_on_hazards_has_each_with_its_rule() {
    let page =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/hazards.md")).unwrap();
    for clause in hazards::ALL {
        assert!(page.contains(&format!("| `{}` | {} |", clause.id, clause.rule)), "{}", clause.id);
    }
}
