-- No file makes a study fall back to `loss_dcc` while other files have `loss_lae`.
-- asset: data_points
-- severity: info
select
    source_file,
    'This file has no Part 1 column 28, though others do, so studies that name no loss_basis use loss_dcc, '
    || 'which leaves out adjusting and other expense.' as message
from loss_bases
where
    (select bool_or(others.has_loss_lae) from loss_bases as others)
    and (select bool_or(study_settings.loss_basis is null) from study_settings)
group by source_file
having not bool_or(has_loss_lae)
