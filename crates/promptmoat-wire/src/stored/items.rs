//! Replies that give back stored items, whoever wrote them.

use std::slice;

use crate::{Malformed, ReplyFilter, Rewrite, json::Node, reader};

/// Filters a list of items, or one by itself. Each is judged alone, so that one cannot make the others unreadable.
pub(crate) fn filter_items(
    root: &Node<'_>,
    filter: &mut dyn ReplyFilter,
    rewrite: &mut Rewrite,
) -> Result<(), Malformed> {
    let list = ["data", "output"].into_iter().find_map(|name| root.get(name)).filter(|list| list.is_array());
    // A tool's result has an `output` too.
    let list = list.filter(|_| root.get("type").is_none() || root.get_str("object") == Some("list"));
    let items = list.map_or(slice::from_ref(root), Node::items);
    if let Some(list) = list {
        let (rest, layout) = reader::read_around_items(root, list)?;
        filter.filter(&rest, rewrite);
        rewrite.finish(&layout);
    }
    for item in items {
        let (item, layout) = reader::read_stored_item(item)?;
        // A rewrite of its own keeps the work on each item independent of how many came before it.
        let mut of_item = Rewrite::default();
        if filter.filter_stored_item(&item, &mut of_item) {
            of_item.move_annotations(&layout, filter);
        } else {
            for list in &layout.token_lists {
                of_item.edits.replace(list.span.clone(), list.emptied().to_owned());
            }
        }
        of_item.finish(&layout);
        rewrite.edits.append(of_item.edits);
    }
    Ok(())
}
