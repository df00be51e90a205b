-- Each set of factors beside each company's lobs, with a company average and an industry average on one basis.
-- The NAIC's average loss ratio includes adjusting and other expense. A company's from Part 2 does not, so it is set
-- against the industry's from the same data, where an expense load would cancel. An average that the user gave stands.
-- A study's factors go with its catastrophes, and any other factors with the baseline's.
-- `own_factors` replace both the line's factor and the company's average.
-- grain: factor_source, factors, company_code, risk, lob
-- kind: view
with factor_sets as (
    select distinct
        factor_source,
        factors,
        if(factor_source = 'study', factors, 'baseline') as of_study,
        if(of_study in (select events.study from study_catastrophes as events), of_study, '') as catastrophes_of
    from capital_factors
),

averages as (
    select * from own_relativities
    anti join own_factors using (company_code, risk, lob)
),

joined as (
    select
        factor_source,
        factors,
        risk,
        lob,
        own_factors.lob is not null as has_own_factor,
        own_factors.own_factor,
        inputs.* exclude (risk, lob, company_average) replace (if(has_own_factor, null, inputs.reason) as reason),
        given.* exclude (factor_source, factors, risk, lob) replace (
            if(has_own_factor, own_factors.line_factor, given.industry_factor) as industry_factor,
            if(has_own_factor, own_factors.line_factor, given.indicated_factor) as indicated_factor
        ),
        catastrophes_of <> '' as removes_catastrophes,
        own.company_average,
        own.catastrophes,
        own.from_part_2,
        own.industry_average as same_data_average,
        coalesce(risk = 'premium' and own.from_part_2 and given.average_year is not null, false) as uses_same_data,
        uses_same_data and same_data_average is null as lacks_industry
    from charge_inputs as inputs
    cross join factor_sets
    left join capital_factors as given using (factor_source, factors, risk, lob)
    left join own_factors using (company_code, risk, lob)
    left join averages as own using (catastrophes_of, company_code, statement_year, risk, lob)
)

select
    * exclude (same_data_average, lacks_industry) replace (
        if(lacks_industry, null, company_average) as company_average,
        if(uses_same_data, same_data_average, industry_average) as industry_average,
        if(uses_same_data, 'the same data and years', average_source) as average_source,
        if(uses_same_data, null, average_year) as average_year,
        coalesce(
            reason,
            case
                when lacks_industry
                    then
                        'it is from Part 2, without the adjusting and other expense of the NAIC''s average, and under '
                        || 'five companies here have one to compare it with'
            end
        ) as reason
    )
from joined
