import { NotFoundError } from "../../repository/errors.ts";
import type { Job } from "../../repository/job.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Address } from "../address.ts";
import type { View } from "../view.ts";

export async function graphView(address: Address, _repository: Repository, _job: Job): Promise<View> {
  throw new NotFoundError(`There is no ${address.kind} view`);
}
