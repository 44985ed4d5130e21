use std::fs;

use tempfile::TempDir;

use super::*;

const ROW: &str = r#"{"text": "Hé, my name is Ana Ruiz.", "spans": [{"start": 15, "end": 23, "type": "person_name"}], "labelled": ["person_name"]}"#;

fn options(folder: &TempDir) -> Options {
    let path = |name| folder.path().join(name);
    for name in ["corpus", "lexicons", "prose"] {
        fs::create_dir(path(name)).unwrap();
    }
    fs::write(path("corpus/seen.jsonl"), ROW).unwrap();
    fs::write(path("corpus/unseen.jsonl"), ROW.replace("Ana Ruiz", "Ida Berg")).unwrap();
    fs::write(path("prose/a.jsonl"), "{\"text\": \"so my name is in the list\"}\n".repeat(9)).unwrap();
    let lists = ["personal_titles", "post_office", "unit_types_numbered", "street_types", "directionals"];
    for name in lists.into_iter().chain(["given_names_us", "given_names_world", "surnames_us", "surnames_world"]) {
        fs::write(
            path("lexicons").join(name).with_extension("tsv"),
            if name.contains("names") { "Ana\t1\nRuiz\t1" } else { "road\trd" },
        )
        .unwrap();
    }
    let leave_out = vec!["unseen".into()];
    Options {
        corpus: path("corpus"),
        lexicons: path("lexicons"),
        prose: path("prose"),
        leave_out,
        passes: 4,
        generated: 1500,
        seed: 1,
    }
}

#[test]
fn a_seed_gives_one_model_which_finds_a_name_it_never_saw() {
    let folder = TempDir::new().unwrap();
    let options = options(&folder);
    let trained = train(&options).unwrap();
    assert_eq!((trained.scores[0].source.as_str(), trained.scores[0].recall), ("unseen", 1.0));
    assert!(trained.file == train(&options).unwrap().file);
}

#[test]
fn a_bad_row_is_named_and_not_quoted() {
    let folder = TempDir::new().unwrap();
    let options = options(&folder);
    for bad in [ROW.replace("23", "99"), ROW.replace("15", "\"Ana\"")] {
        fs::write(options.corpus.join("seen.jsonl"), format!("{ROW}\n{bad}")).unwrap();
        let message = train(&options).err().unwrap().to_string();
        assert!(message.contains("seen.jsonl, line 2") && !message.contains("Ana"), "{message}");
    }
}
