use super::*;
use crate::normalize::Normalized;

#[test]
fn the_prefilter_loses_no_match() {
    let rules = RuleSet::builtin();
    let examples: Vec<&String> = rules.iter().flat_map(|rule| &rule.examples.should_match).collect();
    let mut random = fastrand::Rng::with_seed(7);
    let mut matches = 0;
    for example in examples.iter().step_by(3) {
        // Other spacing moves the literals about, and another example gives the index hits to be misled by.
        let spaced = example.replace(' ', [" ", "\n", ", ", " - "][random.usize(..4)]);
        let text = format!("{}{spaced}。{example}", examples[random.usize(..examples.len())]);
        let text = Normalized::of(&text);
        let search = Search { view: text.plain(), wanted: &|_| true, excused: &|_| false };
        let (mut filtered, mut unfiltered) = (Vec::new(), Vec::new());
        search.run(&rules.folders[0], &mut |rule, range| filtered.push((rule, range.start, range.end))).unwrap();
        search
            .run_unfiltered(&rules.folders[0], &mut |rule, range| unfiltered.push((rule, range.start, range.end)))
            .unwrap();
        filtered.sort();
        unfiltered.sort();
        assert_eq!(filtered, unfiltered, "{spaced}");
        matches += filtered.len();
    }
    assert!(matches > examples.len() / 3);
}
