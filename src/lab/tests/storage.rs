use crate::lab::storage::{Models, Storage};
use crate::testing::{Choose, ListModel, arbitrary_change, cases, change_steps};
use crate::ttf::{Change, ClientId, ModelPos, Op, ViewPos};
use proptest::proptest;

#[test]
fn the_slides_example_is_stored_as_they_draw_it() {
    let mut models = Models::new("habnc").unwrap();
    for at in [0, 3] {
        models.apply(&Change::single(ModelPos(at), Op::Hide(1)).unwrap(), ClientId(1));
    }
    let at = models.delta.view_to_model(ViewPos(2));
    assert_eq!(at + 1, ModelPos(5));
    models.apply(&Change::single(at, Op::Insert("y".into())).unwrap(), ClientId(1));
    let numbers = |storage: &dyn Storage| {
        storage.entries().iter().filter_map(|entry| entry.number).collect::<Vec<_>>()
    };
    assert_eq!(numbers(&models.compacted), [2, 3, 5, 6]);
    assert_eq!(numbers(&models.delta), [2, 1, 2, 1, 1]);
    assert_eq!(models.uncompacted.entries().len(), 6);
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn each_model_agrees_with_the_editors_document(steps in change_steps(12)) {
        let (mut models, mut list) = (Models::new("").unwrap(), ListModel::default());
        for mut choices in steps {
            let author = ClientId(1 + choices.below(3));
            let change = arbitrary_change(&mut choices, &list, author);
            list.apply(&change, author);
            models.apply(&change, author);
            let document = &models.document;
            for storage in [&models.uncompacted as &dyn Storage, &models.compacted, &models.delta] {
                assert_eq!(storage.text(), list.text());
                assert_eq!(storage.text(), document.text());
                for at in (0..=document.len()).map(ViewPos) {
                    assert_eq!(storage.view_to_model(at), document.view_to_model(at));
                }
            }
        }
    }
}
