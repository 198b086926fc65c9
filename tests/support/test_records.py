import copy
import json
import pickle

from surrogate_ws.study.results.summary import SearchSummary


def test_a_record_is_a_plain_dict_too():
    record = SearchSummary(on="surrogate", evaluations=0)
    assert (record.on, record["on"], record.algorithm) == ("surrogate", "surrogate", None)
    assert json.loads(json.dumps(record)) == record == {"on": "surrogate", "evaluations": 0}
    for again in (pickle.loads(pickle.dumps(record)), copy.deepcopy(record)):
        assert (again, again.evaluations) == (record, 0)
