-- Every data point with positive premium has incurred on its study's loss basis.
-- asset: data_points
-- severity: warning
select
    format(
        'Study {}, lob {}: points with premium but no {} are left out: {}, from the statements of {} to {}.',
        studies.study,
        data_points.lob,
        if(studies.loss_basis = 'loss_lae', 'Part 1 column 28', 'latest year-end in Part 2'),
        count(*),
        min(data_points.statement_year),
        max(data_points.statement_year)
    ) as message
from data_points
inner join studies on data_points.study = studies.study
where data_points.premium > 0 and data_points.incurred is null
group by studies.study, studies.loss_basis, data_points.lob
