-- What stands in for figures that a company's charge lacks, and what else to know of it, under `[capital] factors`.
-- Hurricanes and earthquakes strike the lobs that insure property, and the NAIC's figures leave them out.
-- grain: company_code, kind
-- kind: view
with notes as (
    select
        company_code,
        lob,
        volume > 0 and company_average is not null as uses_own,
        unnest([
            if(volume_source = 'part_2_less_part_3', 'part_2_reserves', null),
            if(volume_source = 'earned' and volume > 0, 'earned_premium', null),
            if(volume_source = 'share_of_written', 'shared_premium', null),
            if(uses_own and risk = 'premium' and from_part_2, 'part_2_loss_ratios', null),
            if(uses_own and uses_same_data, 'same_data_average', null),
            if(
                uses_own and risk = 'premium' and not uses_same_data and not removes_catastrophes
                and lob in ('A', 'E', 'G', 'I', 'J', 'M', 'NP'),
                'catastrophes_included',
                null
            ),
            if(has_own_expense_ratio, null, 'expense_ratio'),
            if(growth_rate is null, 'no_growth', null),
            if(volume > 0 and coalesce(direct_loss_sensitive, assumed_loss_sensitive) is null, 'no_discount', null),
            if(uses_own and abs(average_year - statement_year) > 5, 'years_apart', null)
        ]) as kind
    from line_charges
    semi join capital_settings using (factor_source, factors)
)

select
    company_code,
    kind,
    case kind
        when 'part_2_reserves' then 'Part 2 less Part 3 for reserves'
        when 'earned_premium' then 'earned premium for written'
        when 'shared_premium' then 'written premium shared among lobs by earned premium'
        when 'part_2_loss_ratios' then 'Part 2 for loss ratios'
        when 'same_data_average' then 'the average loss ratio of the same data for the NAIC''s'
        when 'catastrophes_included' then 'loss ratios with catastrophes for those without'
        when 'expense_ratio' then 'the expense ratio of the settings'
        when 'no_growth' then 'no growth'
        when 'no_discount' then 'no discount'
    end as stand_in,
    string_agg(distinct lob, ', ' order by lob) as lobs
from notes
where kind is not null
group by company_code, kind
